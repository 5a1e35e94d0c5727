<task id="release">
  <task id="code">
    <task id="parser" done="yes"><note>needs a review</note></task>
    <task id="printer" done="yes"/>
  </task>
  <task id="docs">
    <task id="manual"><note>half written</note></task>
  </task>
</task>
