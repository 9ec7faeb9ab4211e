<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE resources PUBLIC "-//NISO//DTD resource 2005-1//EN" "http://www.daisy.org/z3986/2005/resource-2005-1.dtd">
<resources xmlns="http://www.daisy.org/z3986/2005/resource/" version="2005-1">
	<scope nsuri="http://www.daisy.org/z3986/2005/ncx/">
		<nodeSet id="set1" select="//smilCustomTest[@bookStruct='PAGE_NUMBER']">
			<resource xml:lang="en">
				<text>Page</text>
			</resource>
		</nodeSet>
		<nodeSet id="set2" select="//smilCustomTest[@bookStruct='NOTE_REFERENCE']">
			<resource xml:lang="en">
				<text>Note reference</text>
			</resource>
		</nodeSet>
		<nodeSet id="set3" select="//smilCustomTest[@bookStruct='NOTE']">
			<resource xml:lang="en">
				<text>Note</text>
			</resource>
		</nodeSet>
	</scope>
	<scope nsuri="http://www.w3.org/2001/SMIL20/">
		<nodeSet id="set4" select="//seq[@class='note']">
			<resource xml:lang="en">
				<text>Note</text>
			</resource>
		</nodeSet>
		<nodeSet id="set5" select="//seq[@class='list']">
			<resource xml:lang="en">
				<text>List</text>
			</resource>
		</nodeSet>
		<nodeSet id="set6" select="//seq[@class='poem']">
			<resource xml:lang="en">
				<text>Poem</text>
			</resource>
		</nodeSet>
	</scope>
</resources>
