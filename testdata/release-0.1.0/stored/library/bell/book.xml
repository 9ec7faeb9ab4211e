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
<meta name="dtb:narrator" content="Synthetic voice (flite)"/>
</head>
<book>
<frontmatter>
<doctitle>The Keeper of the Ferry Bell</doctitle>
</frontmatter>
<bodymatter>
<level1>
<pagenum id="page1">1</pagenum>
<h1>Fog on the River</h1>
<p>Every morning the ferry crossed the river at seven. In summer the passengers could see the far bank, with its
willows and its little green landing. In autumn they could see nothing at all.</p>
<p>That was why the village kept a bell.<noteref idref="#note1">1</noteref> Mrs. Alder rang it from the landing, and the
ferryman steered toward the sound. She had been blind since childhood, and the fog made <em>no difference</em> to her.</p>
<note id="note1"><p>The bell came from a school that had closed.</p></note>
<imggroup>
<img src="bell.svg" alt="A brass bell hanging from a wooden post"/>
<caption>The bell stood at the end of the landing.</caption>
</imggroup>
</level1>
<level1>
<pagenum id="page2">2</pagenum>
<h1>The Morning the Rope Broke</h1>
<p>One cold November day the rope snapped in her hand. Far out on the water, the engine slowed and stopped.
"Where are you?" called the ferryman. She thought for a moment, and then she began to sing.</p>
<level2>
<h2>What She Sang</h2>
<poem>
<line>Come over the water, come steady and slow,</line>
<line>The kettle is singing, the fire is low.</line>
</poem>
<p>The ferry arrived only four minutes late. Afterwards the council bought her three things:</p>
<list type="ul">
<li>a stronger rope,</li>
<li>a pair of warm gloves,</li>
<li>and a book of songs in braille.</li>
</list>
</level2>
</level1>
</bodymatter>
</book>
</dtbook>
