<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-2//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-2.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-2">
<head><meta name="dtb:uid" content="tides-1"/><meta name="dc:Title" content="Tides"/></head>
<book><bodymatter><level1>
<h1 id="h1" smilref="1.smil#t1">High water</h1>
<p id="s1" smilref="1.smil#t2">The sea comes in.</p>
</level1></bodymatter></book>
</dtbook>
