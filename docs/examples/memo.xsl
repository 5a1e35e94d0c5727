<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="to"/>
  <xsl:template match="memo/to | body/to"/>
  <xsl:template match="to[last()]"/>
</xsl:stylesheet>
