<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE resources PUBLIC "-//NISO//DTD resource 2005-1//EN" "http://www.daisy.org/z3986/2005/resource-2005-1.dtd">
<resources xmlns="http://www.daisy.org/z3986/2005/resource/" version="2005-1">
<scope nsuri="http://www.daisy.org/z3986/2005/ncx/">
<nodeSet id="r1" select="//smilCustomTest[@bookStruct='PAGE_NUMBER']"><resource xml:lang="en"><text>Page</text></resource></nodeSet>
<nodeSet id="r2" select="//smilCustomTest[@id='noteref']"><resource xml:lang="en"><text>Reference</text></resource></nodeSet>
<nodeSet id="r3" select='//*[@id="note"][@override="visible"]'><resource xml:lang="en"><text>Note</text></resource></nodeSet>
</scope>
<scope nsuri="http://www.w3.org/2001/SMIL20/">
<nodeSet id="r4" select="//seq[@class='note']"><resource xml:lang="en"><text>Note</text></resource></nodeSet>
<nodeSet id="r5" select="//par[@class='math']"><resource xml:lang="en"><text>Formula</text></resource></nodeSet>
</scope>
<scope nsuri="http://www.daisy.org/z3986/2005/dtbook/">
<nodeSet id="r6" select="//table"><resource xml:lang="en"><text>Table</text></resource></nodeSet>
</scope>
</resources>
