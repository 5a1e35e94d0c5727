<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern>
    <rule context="book">
      <assert id="author" test="author"><value-of select="title"/> has no author</assert>
      <report id="blanks" flag="warning" test="title != normalize-space(title)">
        The title has spare blanks
      </report>
    </rule>
  </pattern>
</schema>
