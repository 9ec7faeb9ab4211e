<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE resources PUBLIC "-//NISO//DTD resource v1.1.0//EN" "http://www.loc.gov/nls/z3986/v100/resource110.dtd">
<resources version="1.1.0"><resource type="dtbook" elementRef="pagenum" lang="en"><text>Page</text></resource></resources>
