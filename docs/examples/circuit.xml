<and id="alarm">
  <or id="intruder">
    <zero id="door"/>
    <and id="window">
      <one id="glass"/>
      <one id="motion"/>
    </and>
  </or>
  <or id="armed">
    <zero id="night"/>
    <zero id="away"/>
  </or>
</and>
