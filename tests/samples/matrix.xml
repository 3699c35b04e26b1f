<?xml version="1.0" encoding="UTF-8"?>
<TrafficMatrixFile>
<info><units><unit type="bandwidth" value="mbps"/></units></info>
<IntraTM ASID="65000">
<src id="Zürich"><dst id="Genf">1200.5</dst></src>
<src id="Bern"><dst id="Basel">300</dst></src>
<src id="Basel"><dst id="Genf">45.25</dst></src>
</IntraTM>
</TrafficMatrixFile>
