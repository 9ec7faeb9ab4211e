<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en">
<head>
<meta name="dtb:uid" content="dtbkit-sample-1"/>
<meta name="dc:Title" content="The Keeper of the Ferry Bell"/>
<meta name="dc:Creator" content="The dtbkit project"/>
<meta name="dc:Publisher" content="The dtbkit project"/>
<meta name="dc:Language" content="en"/>
<meta name="dc:Date" content="2026"/>
<meta name="dtb:narrator" content="A synthetic voice"/>
</head>
<book>
<frontmatter>
<doctitle id="s1" smilref="0001.smil#par1">The Keeper of the Ferry Bell</doctitle>
</frontmatter>
<bodymatter>
<level1>
<pagenum id="page1" smilref="0001.smil#par2">1</pagenum>
<h1 id="s2" smilref="0001.smil#par3">Fog on the River</h1>
<p><sent id="s3" smilref="0001.smil#par4">Every morning the ferry crossed the river at seven.</sent> <sent id="s4" smilref="0001.smil#seq7">In summer the passengers could see the far bank, with its
willows and its little green landing.</sent> <sent id="s5" smilref="0001.smil#par8">In autumn they could see nothing at all.</sent></p>
<p><sent id="s6" smilref="0001.smil#par9">That was why the village kept a bell.</sent><noteref idref="#note1" id="s7" smilref="0001.smil#par10">1</noteref> <sent id="s8" smilref="0001.smil#par13">Mrs. Alder rang it from the landing, and the
ferryman steered toward the sound.</sent> <sent id="s9" smilref="0001.smil#par14">She had been blind since childhood, and the fog made <em>no difference</em> to her.</sent></p>
<note id="note1" smilref="0001.smil#seq12"><p id="s10" smilref="0001.smil#par11">The bell came from a school that had closed.</p></note>
<imggroup>
<img src="bell.svg" alt="A brass bell hanging from a wooden post" id="s11" smilref="0001.smil#par16"/>
<caption id="s12" smilref="0001.smil#par17">The bell stood at the end of the landing.</caption>
</imggroup>
</level1>
<level1>
<pagenum id="page2" smilref="0002.smil#par18">2</pagenum>
<h1 id="s13" smilref="0002.smil#par19">The Morning the Rope Broke</h1>
<p><sent id="s14" smilref="0002.smil#par20">One cold November day the rope snapped in her hand.</sent> <sent id="s15" smilref="0002.smil#par21">Far out on the water, the engine slowed and stopped.</sent>
<sent id="s16" smilref="0002.smil#par22">"Where are you?" called the ferryman.</sent> <sent id="s17" smilref="0002.smil#par23">She thought for a moment, and then she began to sing.</sent></p>
<level2>
<h2 id="s18" smilref="0002.smil#par24">What She Sang</h2>
<poem smilref="0002.smil#seq27">
<line id="s19" smilref="0002.smil#par25">Come over the water, come steady and slow,</line>
<line id="s20" smilref="0002.smil#par26">The kettle is singing, the fire is low.</line>
</poem>
<p><sent id="s21" smilref="0002.smil#par28">The ferry arrived only four minutes late.</sent> <sent id="s22" smilref="0002.smil#par29">Afterwards the council bought her three things:</sent></p>
<list type="ul" smilref="0002.smil#seq33">
<li id="s23" smilref="0002.smil#par30">a stronger rope,</li>
<li id="s24" smilref="0002.smil#par31">a pair of warm gloves,</li>
<li id="s25" smilref="0002.smil#par32">and a book of songs in braille.</li>
</list>
</level2>
</level1>
</bodymatter>
</book>
</dtbook>
