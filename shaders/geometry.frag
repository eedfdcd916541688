#version 330 core

// Fills the G-buffer that gbuffer.glsl reads.
// Variants: CUT_OUT, VERTEX_ALPHA, WRITES_DEPTH, and either PEEL or any of COLOUR_MAP and VERTEX_COLOURS.
// lib/render/raster/resolve_attributes.cpp and lib/scene/model/surface.h are its twins.

in vec3 vPosition;
in vec3 vNormal;
in vec2 vTexcoord;
in vec4 vColour;
#ifdef VERTEX_ALPHA
in float vAlpha;
#else
const float vAlpha = 1.0;
#endif

uniform vec4 uColour;  // Alpha is 0 for the ground, and 2/3 for a surface that is not lit.
uniform vec3 uTint;
uniform float uFacing;  // If not 0, it stands in for the winding, which says nothing in a doubled mesh.
uniform sampler2D uColourMap;
uniform sampler2D uCutOutMap;
uniform vec4 uColourTransform;  // Scale, then offset.
uniform vec4 uCutOutTransform;
uniform vec2 uColourTurn;  // What v adds to u, and u to v.
uniform vec2 uCutOutTurn;
uniform vec3 uCutOff;  // The least alpha; the mipmap beyond which it is dithered; and the alpha of full coverage there.

#ifdef WRITES_DEPTH
uniform vec4 uDepthMapping;  // The scale and offset from 1 / w to the depth, then glPolygonOffset's factor and units.
#endif

#ifdef PEEL
uniform sampler2D uPeeled;
layout(location = 0) out float oLayer;
#else
layout(location = 0) out float oDepth;
layout(location = 1) out vec2 oNormal;
layout(location = 2) out vec4 oAlbedo;
layout(location = 3) out float oLayer;
#endif

// On an octahedron, unfolded into a square. The code 32768 is exactly 0.
vec2 encodeNormal(vec3 normal) {
  vec3 size = abs(normal);
  vec2 square = normal.xy / max(size.x + size.y + size.z, 1e-20);
  if (normal.z < 0.0) square = (1.0 - abs(square.yx)) * (step(0.0, square) * 2.0 - 1.0);
  return (square * 32767.0 + 32768.0) / 65535.0;
}

// Drivers choose the mipmap level by approximations of their own, which would show in goldens.
vec4 sampleMap(sampler2D map, vec4 transform, vec2 turn, out float level) {
  vec2 place = vTexcoord * transform.xy + transform.zw + vTexcoord.yx * turn;
  vec2 across = dFdx(place) * vec2(textureSize(map, 0));
  vec2 down = dFdy(place) * vec2(textureSize(map, 0));
  level = 0.5 * log2(max(max(dot(across, across), dot(down, down)), 1.0));
  return textureLod(map, place, level);
}

#ifdef CUT_OUT
// lib/scene/materials/sampling.h explains the dither.
float cutOutAlpha() {
  float level;
  float alpha = sampleMap(uCutOutMap, uCutOutTransform, uCutOutTurn, level).a;
  uint shift = uint(0.37 - vPosition.z * 128.0) * 0x9E3779B1u >> 26;
  uvec2 place = uvec2(gl_FragCoord.xy) + uvec2(shift, shift >> 3);
  uint rank = 0u;
  for (int bit = 0; bit < 3; ++bit) rank = rank << 2 | ((place.x ^ place.y) >> bit & 1u) << 1 | (place.y >> bit & 1u);
  return level > uCutOff.y ? step(uCutOff.z * (float(rank) + 0.5) / 64.0, alpha) : alpha;
}
#endif

void main() {
#ifdef WRITES_DEPTH
  float depth = gl_FragCoord.w * uDepthMapping.x + uDepthMapping.y;
  float slope = max(abs(dFdx(depth)), abs(dFdy(depth)));
  gl_FragDepth = depth + slope * uDepthMapping.z + depth * exp2(-23.0) * uDepthMapping.w;
#endif
  oLayer = -vPosition.z * (uFacing != 0.0 ? uFacing : gl_FrontFacing ? 1.0 : -1.0);
#ifdef PEEL
  // The margin takes coincident faces along.
  float peeled = abs(texelFetch(uPeeled, ivec2(gl_FragCoord.xy), 0).r);
  bool isPeeled = -vPosition.z <= peeled * 1.00001 + 0.02 * fwidth(vPosition.z);
#else
  // The slopes on screen give the side of the triangle that faces the eye, whatever its winding.
  vec3 facing = cross(dFdx(vPosition), dFdy(vPosition));
  oNormal = encodeNormal(dot(vNormal, facing) < 0.0 ? -vNormal : vNormal);
  oDepth = -vPosition.z;

  vec3 tint = uTint;
  vec3 albedo = uColour.rgb;
#ifdef COLOUR_MAP
  float level;
  tint *= sampleMap(uColourMap, uColourTransform, uColourTurn, level).rgb;
  albedo = tint;
#endif
#ifdef VERTEX_COLOURS
  albedo = tint * vColour.rgb + albedo * (1.0 - vColour.a);
#endif
  // The square root spends the ten bits where the eye sees steps.
  oAlbedo = vec4(sqrt(max(albedo, 0.0)), uColour.a);
#endif

#ifdef CUT_OUT
  if (cutOutAlpha() * vAlpha < uCutOff.x) discard;
#elif defined(VERTEX_ALPHA)
  if (vAlpha < uCutOff.x) discard;
#endif
#ifdef PEEL
  if (isPeeled) discard;
#endif
}
