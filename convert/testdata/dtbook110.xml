<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook v1.1.0//EN" "http://www.loc.gov/nls/z3986/v100/dtbook110.dtd">
<dtbook version="1.1.0" lang="en">
<head>
<title>The Café Ledger</title>
<meta name="dtb:uid" content="ledger-1"/>
<style type="text/css">p { margin: 0 }</style>
</head>
<book>
<frontmatter>
<docauthor>Zoë Marlé</docauthor>
<doctitle>The Café Ledger</doctitle>
<p>A loose paragraph.</p>
</frontmatter>
<bodymatter>
<notice>Mind the step.</notice>
<level1>
<h1>Takings</h1>
<p style="color: red" lang="fr"><linenum>1</linenum> Très peu.<noteref idref="n1">1</noteref></p>
<hr/>
<note id="n1"><p>Four coins.</p></note>
<h1>A second heading</h1>
<img id="till" src="till.png" alt="The till"/>
<caption imgref="till">It is open.</caption>
<sidebar><hd>Tip</hd><p>Count twice.</p></sidebar>
<prodnote>The page is stained.</prodnote>
<list enum="X" type="ol"><li>tea</li></list>
<list bullet="*"><li>buns</li></list>
<div level="2"><line><linenum>2</linenum> A line of figures.</line></div>
<level2><h2>Only a heading</h2></level2>
</level1>
<level depth="1"><levelhd depth="1">Debts</levelhd><level depth="2"><levelhd>Old</levelhd><p>Many.</p></level></level>
</bodymatter>
<rearmatter><p>Audited.</p></rearmatter>
</book>
</dtbook>
