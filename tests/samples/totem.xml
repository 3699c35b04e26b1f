<?xml version="1.0" encoding="UTF-8"?>
<domain name="swiss" ASID="65000">
<info><title>swiss</title><units><unit type="bandwidth" value="mbps"/><unit type="delay" value="ms"/></units></info>
<topology>
<nodes>
<node id="Zürich"><rid>10.0.0.1</rid><type>EDGE</type><location latitude="47.37" longitude="8.54"/></node>
<node id="Bern"><rid>10.0.0.2</rid><type>CORE</type><location latitude="46.95" longitude="7.45"/></node>
<node id="Genf"><rid>10.0.0.3</rid><type>EDGE</type><location latitude="46.2" longitude="6.14"/></node>
<node id="Basel"><rid>10.0.0.4</rid><type>CORE</type><location latitude="47.56" longitude="7.59"/></node>
</nodes>
<links>
<link id="l01"><from node="Zürich"/><to node="Bern"/><bw>10000</bw><delay>1.5</delay></link>
<link id="l10"><from node="Bern"/><to node="Zürich"/><bw>10000</bw><delay>1.5</delay></link>
<link id="l12"><from node="Bern"/><to node="Genf"/><bw>2500</bw><delay>2.25</delay></link>
<link id="l21"><from node="Genf"/><to node="Bern"/><bw>2500</bw><delay>2.25</delay></link>
<link id="l23"><from node="Genf"/><to node="Basel"/><bw>1000</bw><delay>3.5</delay></link>
<link id="l32"><from node="Basel"/><to node="Genf"/><bw>1000</bw><delay>3.5</delay></link>
<link id="l30"><from node="Basel"/><to node="Zürich"/><bw>1000</bw><delay>0.75</delay></link>
<link id="l03"><from node="Zürich"/><to node="Basel"/><bw>1000</bw><delay>0.75</delay></link>
</links>
</topology>
<igp type="OSPF"><links>
<link id="l01"><static><metric>10</metric></static></link>
<link id="l10"><static><metric>10</metric></static></link>
<link id="l12"><static><metric>20.5</metric></static></link>
<link id="l21"><static><metric>20.5</metric></static></link>
<link id="l23"><static><metric>30</metric></static></link>
<link id="l32"><static><metric>30</metric></static></link>
<link id="l30"><static><metric>15</metric></static></link>
<link id="l03"><static><metric>15</metric></static></link>
</links></igp>
</domain>
