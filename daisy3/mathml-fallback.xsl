<?xml version="1.0" encoding="UTF-8"?>
<!-- For players without MathML: each formula becomes its image and its description. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="http://www.daisy.org/z3986/2005/dtbook/" xmlns:dtbook="http://www.daisy.org/z3986/2005/dtbook/"
    xmlns:m="http://www.w3.org/1998/Math/MathML" exclude-result-prefixes="m dtbook">
  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="m:math">
    <img id="{@id}" smilref="{@dtbook:smilref}" src="{@altimg}" alt="{@alttext}"/>
  </xsl:template>
</xsl:stylesheet>
