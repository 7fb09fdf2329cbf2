<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented junction. The measures of the branch run towards the point. -->
<SignalingDesign xmlns="http://www.prorail.nl/IMSpoor" imxVersion="12.0.0">
  <MicroNode junctionRef="j"><Jumpers>
    <Jumper fromIndex="2" toIndex="0" isTraversible="True" isTwoWay="True"><PassageRefs>pv pr</PassageRefs></Jumper>
    <Jumper fromIndex="0" toIndex="1" isTraversible="True" isTwoWay="True"><PassageRefs>pv pl</PassageRefs></Jumper>
  </Jumpers></MicroNode>
  <MicroLink implementationObjectRef="v"><FromMicroNode nodeRef="west" portIndex="0"/><ToMicroNode nodeRef="j" portIndex="0"/></MicroLink>
  <MicroLink implementationObjectRef="l"><FromMicroNode nodeRef="j" portIndex="1"/><ToMicroNode nodeRef="east" portIndex="0"/></MicroLink>
  <MicroLink implementationObjectRef="r"><FromMicroNode nodeRef="south" portIndex="0"/><ToMicroNode nodeRef="j" portIndex="2"/></MicroLink>
  <SingleSwitch puic="j" name="7">
    <SwitchMechanism puic="m"/>
    <Passage puic="pv" sideTag="V"/><Passage puic="pl" sideTag="L"/><Passage puic="pr" sideTag="R" passageSpeed="60"/>
    <DivergingPassageRefs>pr</DivergingPassageRefs>
  </SingleSwitch>
  <RailConnection puic="v" name="7V" length="1000"/>
  <RailConnection puic="l" name="7L" length="2000"/>
  <RailConnection puic="r" name="7R: Zuid" length="900.5"/>
  <RailConnection puic="x" name="yard"/>
  <Signal puic="a" name="7" signalType="Controlled"><RailConnectionInfo railConnectionRef="v" atMeasure="800" direction="Downstream"/></Signal>
  <StopMarkerBoard puic="b" name="B"><RailConnectionInfo railConnectionRef="l" atMeasure="1200" direction="Downstream"/></StopMarkerBoard>
  <Sign puic="c" name="C"><RailConnectionInfo railConnectionRef="r" atMeasure="200" direction="Upstream"/></Sign>
  <Signal puic="y" name="Y" signalType="Controlled"><RailConnectionInfo railConnectionRef="x" atMeasure="5" direction="Downstream"/></Signal>
  <FunctionalRoute puic="ab" name="7-B" startObjectRef="a" endObjectRef="b"><OrderedSwitchPosition switchMechanismRef="m" switchPosition="Left"/></FunctionalRoute>
  <FunctionalRoute puic="ac" name="7-C" startObjectRef="a" endObjectRef="c" hasDriveOnSightOption="True"><OrderedSwitchPosition switchMechanismRef="m" switchPosition="Right"/></FunctionalRoute>
  <FunctionalRoute puic="ay" name="7-Y" startObjectRef="a" endObjectRef="y"/>
  <SpeedChangeMarker basicSpeed="120"><RailConnectionInfo railConnectionRef="v" atMeasure="0" direction="Downstream"/></SpeedChangeMarker>
  <SpeedSign speedSignType="MaximumSpeed" speed="80"><RailConnectionInfo railConnectionRef="l" atMeasure="500" direction="Downstream"/></SpeedSign>
  <GradientMarker><RailConnectionInfo railConnectionRef="v" atMeasure="0" direction="Downstream"/><Q_GDIR>1</Q_GDIR><G_A>3</G_A></GradientMarker>
  <GradientMarker><RailConnectionInfo railConnectionRef="r" atMeasure="600.5" direction="Upstream"/><Q_GDIR>0</Q_GDIR><G_A>5</G_A></GradientMarker>
  <ErtmsSignal signalRef="c"><EndOfAuthority><DangerPoint>
    <DangerPointLocation railConnectionRef="r" atMeasure="50" direction="Upstream"/>
    <DangerPointTrainCategorySpeed><V_RELEASEDP>4</V_RELEASEDP></DangerPointTrainCategorySpeed>
    <DangerPointTrainCategorySpeed><V_RELEASEDP>2</V_RELEASEDP></DangerPointTrainCategorySpeed>
  </DangerPoint></EndOfAuthority></ErtmsSignal>
</SignalingDesign>
