<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook v1.1.0//EN" "http://www.loc.gov/nls/z3986/v100/dtbook110.dtd">
<dtbook version="1.1.0">
<head><title>Old tides</title><meta name="dtb:uid" content="tides-0"/></head>
<book><bodymatter><level>
<pagenum id="page1" smilref="1.smil#p1">1</pagenum>
<levelhd id="h1" smilref="1.smil#p2">Spring tides</levelhd>
<hr/>
</level></bodymatter></book>
</dtbook>
