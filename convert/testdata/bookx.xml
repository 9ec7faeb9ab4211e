<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE bookx PUBLIC "-//BookX//DTD BookX Document 1.0//EN" "http://bookx.org/dtd/bookx10.dtd">
<bookx xmlns="http://bookx.org/namespace/BookX/1.0/" lang="en-GB" id="whole" privcomment="SECRET root">
<bookinfo>
<coverimage id="cover" imagefile="pictures/cover.png" pubcomment="A lighthouse at dusk"/>
<coverimage id="cover-small" imagefile="pictures/small.png" platform="pocket"/>
<thumbimage id="thumb" imagefile="pictures/thumb.png"/>
<booktitle privcomment="SECRET title">The Salt Road</booktitle>
<booktitle id="second-title">A Journey in <hi type="name">Two</hi> Tides</booktitle>
<creator role="aut" file-as="Marlé, Zoë">Zoë Marlé</creator>
<creator role="ill" file-as="Quill, Tobias">Tobias Quill</creator>
<publisher>Estuary Press</publisher>
<imprint>Little Egret</imprint>
<copyright id="rights">© 2008 Estuary Press</copyright>
<identifier version="2">urn:uuid:0f1e2d3c-4b5a-4968-8776-655443322110</identifier>
<identifier version="1">estuary-17</identifier>
<description>A carter crosses the <link linktarget="#marsh">marsh</link> by night.</description>
<contributor role="edt" file-as="Reed, Ida">Ida Reed</contributor>
<bookdate event="issued">2008-05-28</bookdate>
<bookdate event="created">2007</bookdate>
<subject scheme="lcsh">Salt marshes</subject>
</bookinfo>
<frontmatter>
<epigraph-book>
<p>Every road ends in water.</p>
<closer><signed>A carters’ saying</signed></closer>
</epigraph-book>
<dedication id="dedication" tocitem="yes" toctitle="Dedication" pubcomment="Added in proof">
<p>For those who walk ahead with the lamp.</p>
</dedication>
</frontmatter>
<bodymatter>
<p id="foreword">This stands before any title.</p>
<parttitle id="part1">Part One</parttitle>
<subtitle>Ebb</subtitle>
<epigraph-div><verse><stanza><verseline>The sea goes out to think.</verseline></stanza></verse></epigraph-div>
<chaptitle id="marsh" toctitle="The Marsh" pubcomment="First chapter" privcomment="SECRET chapter">In Which a Cart Enters the Marsh</chaptitle>
<!-- SECRET comment -->
<p>She <hi type="vocal-stress-mild">would</hi> go, and she went <hi type="vocal-stress-strong">alone</hi>.<noteref notetarget="#n1"><sup>1</sup></noteref>
The <hi type="name">Curlew</hi> lay aground, as in <hi type="title">The Pilot’s Almanac</hi>, a <hi type="distinct">mizzle</hi> falling.
<hi type="foreign" lang="fr">Quel café!</hi> she said, and <foreign lang="de">Grüße</foreign>; the word <hi type="word-as-word">brine</hi> means
<hi type="quote">water that remembers</hi>. She typed <hi type="computer-text">tide now</hi> and saw
<hi type="other" visual-request="bolder fcolor-red">danger</hi>: H<sub>2</sub>O, two m<sup>2</sup> of it.</p>
<themebreak dingbat-image="pictures/wave.png"/>
<p>Later she sang:</p>
<verse id="song">
<versetitle>Wheel Song</versetitle>
<verseauthor>Her grandmother</verseauthor>
<stanza><verseline>Round and round the axle goes,</verseline><verseline indent-request="2">where it stops the heron knows.</verseline></stanza>
<stanza><verseline>Mud below and mist above.</verseline></stanza>
</verse>
<p continuation="yes">and the horse kept time.</p>
<subsectitle id="skipped">A Rank Is Skipped</subsectitle>
<banner align-request="left"><bannerline size-request="large">NO CROSSING</bannerline><bannerline></bannerline><bannerline>after dark</bannerline></banner>
<sectitle id="aside" tocitem="no">An Aside</sectitle>
<quote><p>Trust the posts.</p><quote><p>But count them.</p></quote></quote>
<subsectitle id="posts">The Posts</subsectitle>
<list marker="ordered">
<listitem><p>Oak</p><list><listitem><p>tarred</p></listitem></list></listitem>
<listitem><p>Elm</p><list marker="noglyph"><listitem><p>bare</p></listitem></list></listitem>
</list>
<imageblock id="map" loititle="A map of the marsh, with every post, creek and sluice that the carter passed" assocwith="prev">
<image imagefile="pictures/map.png" linktarget="#n2"/>
<caption><p>The way across.</p></caption>
</imageblock>
<imageblock id="gate" loititle="The sluice gate" position-req="ownpage"><image imagefile="pictures/gate.png"/></imageblock>
<chaptitle id="letter">A Letter</chaptitle>
<letter>
<opener><dateline>Saltings, 3 May</dateline><addressblock><addressline>The Harbour Office</addressline><addressline>Quay Lane</addressline></addressblock><salute>Dear Sir,</salute></opener>
<p>See <link linktarget="#g-sluice" hidden-request="yes">the sluice</link>, <link linktarget="#rights">the rights</link> and <link linktarget="https://example.org/tides">the tables</link>.<noteref notetarget="#n2">2</noteref></p>
<closer><salute>Yours,</salute><signed>Ann Carter</signed><role>Haulier</role><dateline>At low water</dateline></closer>
</letter>
<imageblock id="knot" loititle="A knot" loiitem="no"><image imagefile="pictures/wave.png"/></imageblock>
<p>No answer came.</p>
<parttitle id="part2">Part Two</parttitle>
<chaptitle id="flood">Flood</chaptitle>
<ending>The End</ending>
</bodymatter>
<endmatter>
<notes id="notes" toctitle="Notes">
<notestitle>Notes on the Text</notestitle>
<notescommentary><p>These are the editor’s.</p></notescommentary>
<note id="n1"><notemark>1</notemark><p>Not counting the horse.</p></note>
<note id="n2"><p>They are out of date.</p></note>
</notes>
<glossary id="glossary">
<glossarytitle>Marsh Words</glossarytitle>
<glossarycommentary><p>As they are spoken there.</p></glossarycommentary>
<gloss id="g-sluice"><term>sluice</term><definition><p>A gate for water.</p></definition></gloss>
<gloss id="g-polder" lang="nl"><term id="t-polder">polder</term><definition><p>Land achter een dijk.</p></definition></gloss>
</glossary>
</endmatter>
</bookx>
