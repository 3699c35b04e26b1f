<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
<networkStructure>
<nodes coordinatesType="geographical">
<node id="Zürich"><coordinates><x>8.54</x><y>47.37</y></coordinates></node>
<node id="Bern"><coordinates><x>7.45</x><y>46.95</y></coordinates></node>
<node id="Genf"><coordinates><x>6.14</x><y>46.2</y></coordinates></node>
<node id="Basel"><coordinates><x>7.59</x><y>47.56</y></coordinates></node>
</nodes>
<links>
<link id="L0"><source>Zürich</source><target>Bern</target><preInstalledModule><capacity>10000</capacity><cost>0</cost></preInstalledModule></link>
<link id="L1"><source>Bern</source><target>Genf</target><preInstalledModule><capacity>2500</capacity><cost>0</cost></preInstalledModule></link>
<link id="L2"><source>Genf</source><target>Basel</target><preInstalledModule><capacity>1000</capacity><cost>0</cost></preInstalledModule></link>
<link id="L3"><source>Basel</source><target>Zürich</target><preInstalledModule><capacity>1000</capacity><cost>0</cost></preInstalledModule></link>
</links>
</networkStructure>
<demands>
<demand id="D0"><source>Zürich</source><target>Genf</target><demandValue>1200.5</demandValue></demand>
<demand id="D1"><source>Bern</source><target>Basel</target><demandValue>300</demandValue></demand>
<demand id="D3"><source>Basel</source><target>Genf</target><demandValue>45.25</demandValue></demand>
</demands>
</network>
