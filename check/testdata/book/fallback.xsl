<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0"><xsl:template match="/"><img src="{@altimg}"/></xsl:template></xsl:stylesheet>
