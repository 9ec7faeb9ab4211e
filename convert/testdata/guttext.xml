<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE guttext SYSTEM "guttdtd.dtd">
<guttext>
<gutmeta>&generalmeta; <simplesect><title>Small Print</title><para>There is no warranty.</para></simplesect></gutmeta>
<markupmeta>
<title>A Harbour Miscellany</title>
<author>Zoë Marlé</author>
<gutdate>June, 2001</gutdate>
<textnum>Etext #90210</textnum>
<gutfilename>This file should be named hrbr10.txt</gutfilename>
<preparer>Ida Reed</preparer>
</markupmeta>
<book>
<acknowledge>With thanks to the pilots.</acknowledge>
<meta content="first printing"/>
<frontmatter>
<titlepage><title>The Net Loft</title> <subtitle>A Tale</subtitle> <author>by Zoë Marlé</author> <pubinfo><line>Estuary Press</line></pubinfo></titlepage>
<htitlepage><title>Net Loft</title></htitlepage>
<copypage>All rights given away.</copypage>
<epigraph>Mend in fair weather.</epigraph>
<toc toctype="contents"><title>Contents</title> <subsubtitle>In order</subsubtitle> <item><reference ref="twine">Twine</reference></item> <item>Cork</item></toc>
<acksect>The café lent a table.</acksect>
<dedication><para>To the menders.</para></dedication>
<preface><title>Preface</title> <para>It was written in winter.</para> <preauthor><author>The editor</author></preauthor></preface>
<introduction><title>Introduction</title> <para>Nets are mostly holes.</para></introduction>
<miscfm>Fathoms are six feet.</miscfm>
</frontmatter>
<bookbody>
<part>
<titlepage><partnum>Part I</partnum> <title>Ashore</title></titlepage>
<prose>A word before we start.</prose>
<chapter id="twine">
<chapheader><chapnum>Chapter 1</chapnum> <title>Twine</title> <chapsummary>A knot slips.</chapsummary></chapheader>
<page>[7]</page>
<para>On <date>Monday</date> at <place>Saltings</place>, <name>Ann</name> said <quote>it <emph>must</emph> hold</quote> of the
<ital>Curlew</ital>’s net<reference ref="1">*</reference> and <txterr explain="for its">it's</txterr> <misc>floats</misc>.<mkuperr explain="a line may be lost"/></para>
<footnote id="1">* The larger of two.</footnote>
<note>The page is torn here.</note>
<sect1><title>Hemp</title> <sect2><title>Retting</title> <sect3><title>Ponds</title> <sect4><title>Smell</title> <para>It is strong.</para></sect4></sect3></sect2></sect1>
<endchap><para>So ended the day.</para></endchap>
</chapter>
<chapter>
<title>Cork</title>
<page>viii</page>
<para>It floats.<reference ref="1">*</reference> <graphic href="pictures/cork.png" desc="A cork float"/></para>
<footnote id="1">* Mostly.</footnote>
<blockquote><title>From a manual</title> <para>Never trust a dry cork.</para> <attrib>An old hand</attrib></blockquote>
<letter><address><line>Quay Lane</line></address> <to>To the chandler</to> <from>From Ann</from> <salut>Sir,</salut> <para>Send more.</para> <sig>A. C.</sig></letter>
<list><title>Wanted</title> <item>needles</item> <list><item>bone ones</item></list> <item>tar</item></list>
<table><title>Prices</title> <row><cell>cork</cell> <cell>twopence</cell></row> <caption>As of May</caption></table>
<blockgraphic><title>The loft</title> <graphic href="pictures/loft.png" desc="A long low room"/> <caption>Seen from the stair</caption></blockgraphic>
</chapter>
</part>
</bookbody>
<backmatter>
<appendix><title>Knots</title> <para>There are many.</para></appendix>
<index indtype="other"><title>Index</title> <item>cork, 8</item></index>
<glossary><title>Glossary</title> <deflist><title>Terms</title> <item>mesh</item> <desc>noun</desc> <def>one hole</def></deflist></glossary>
<biblio><title>Reading</title> <item>The Pilot’s Almanac</item></biblio>
<colophon>Set by hand.</colophon>
</backmatter>
<endmeta content="checked twice"/>
</book>
<play>
<frontmatter>
<titlepage><title>The Toll</title></titlepage>
<personae><title>Persons</title> <persona>Ann, a carter <actress>Miss Reed</actress></persona> <pgroup><title>Officers</title> <persona>A clerk <actor>Mr Quill</actor></persona></pgroup></personae>
<prologue><title>Prologue</title> <para>Attend a while.</para></prologue>
</frontmatter>
<playbody>
<act id="1"><title>Act I</title>
<scene id="1"><scndesc>Scene 1. The bridge.</scndesc>
<stagedir>Enter Ann.</stagedir>
<speech><speaker>Ann.</speaker> <line>Lift up the bar, <stagedir>knocking</stagedir> good clerk.</line></speech>
<speech><speaker>Clerk.</speaker> A penny first. <stagedir>He yawns.</stagedir> Or two.</speech>
</scene></act>
<act id="2"><title>Act II</title>
<scene id="1"><title>The far bank</title>
<song><title>Toll Song</title> <verse><line>I paid, I paid.</line></verse></song>
</scene></act>
</playbody>
</play>
<poem>
<poembody><prenote>Written on a sail.</prenote> <title>Slack Water</title> <author>Zoë Marlé</author> <tune>To a slow air</tune>
<verse><line>Nothing comes in,</line> <line>nothing goes out.</line></verse>
</poembody>
</poem>
<poem>
<poembody><title>Neap</title> <verse><line>A small tide.</line></verse></poembody>
<poembody><verse><line>And a nameless one.</line></verse></poembody>
</poem>
<document>
<documentbody><title>Harbour By-law</title> <para>No boat shall block the steps.</para> <misc>Signed and sealed.</misc></documentbody>
</document>
<endgutmeta>End of this miscellany.</endgutmeta>
</guttext>
