<?xml version="1.0" encoding="UTF-8"?>
<!-- The types that shared-mime-info 2.2 lacks. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="model/x-ply">
    <comment>PLY 3D model</comment>
    <generic-icon name="image-x-generic"/>
    <magic>
      <match type="string" offset="0" value="ply\nformat "/>
      <match type="string" offset="0" value="ply\r\nformat "/>
    </magic>
    <glob pattern="*.ply"/>
  </mime-type>
  <!-- VRML has this extension too, so the content decides. -->
  <mime-type type="model/x-vrm">
    <comment>VRM avatar</comment>
    <generic-icon name="image-x-generic"/>
    <sub-class-of type="model/gltf-binary"/>
    <glob pattern="*.vrm"/>
  </mime-type>
  <mime-type type="model/x-fbx">
    <comment>FBX 3D model</comment>
    <generic-icon name="image-x-generic"/>
    <magic>
      <match type="string" offset="0" value="Kaydara FBX Binary"/>
      <match type="string" offset="0" value="; FBX "/>
    </magic>
    <glob pattern="*.fbx"/>
  </mime-type>
  <mime-type type="model/vnd.collada+xml">
    <comment>COLLADA 3D model</comment>
    <generic-icon name="image-x-generic"/>
    <sub-class-of type="application/xml"/>
    <root-XML namespaceURI="http://www.collada.org/2005/11/COLLADASchema" localName="COLLADA"/>
    <root-XML namespaceURI="http://www.collada.org/2008/03/COLLADASchema" localName="COLLADA"/>
    <glob pattern="*.dae"/>
  </mime-type>
  <mime-type type="model/step">
    <comment>STEP 3D model</comment>
    <generic-icon name="image-x-generic"/>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.step"/>
    <glob pattern="*.stp"/>
  </mime-type>
</mime-info>
