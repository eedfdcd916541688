#version 330 core

// Fills the G-buffer that gbuffer.glsl reads. lib/render/raster/resolve_attributes.cpp and lib/scene/model/surface.h
// are the C++ counterparts.
//
// Optional macros:
//   COLOUR_MAP, VERTEX_COLOURS   The albedo comes from a texture, from the vertices, or from both.
//   CUT_OUT, VERTEX_ALPHA        The alpha test uses a texture, the vertices' alpha, or both.
//   WRITES_DEPTH                 The shader writes gl_FragDepth, because the driver has no clip control.
//   PEEL                         A depth-peeling pass, which writes only the depth of the next surface. It is never
//                                combined with COLOUR_MAP or VERTEX_COLOURS.

in vec3 vPosition;
in vec3 vNormal;
in vec2 vTexcoord;
in vec4 vColour;
#ifdef VERTEX_ALPHA
in float vAlpha;
#else
const float vAlpha = 1.0;
#endif

uniform vec4 uColour;  // The untextured albedo. Alpha is 0 for the ground, 2/3 for an unlit material, and else 1.
uniform vec3 uTint;  // Multiplies the texture and the vertex colours.
uniform float uFacing;  // If not 0, it replaces gl_FrontFacing, which means nothing if faces have reversed copies.
uniform sampler2D uColourMap;
uniform sampler2D uCutOutMap;
uniform vec4 uColourTransform;  // The UV scale (xy) and offset (zw).
uniform vec4 uCutOutTransform;
uniform vec2 uColourTurn;  // The rest of the UV matrix: how much of v is added to u, and how much of u to v.
uniform vec2 uCutOutTurn;
// x is the alpha cutoff. Beyond the mip level y, a cut-out is dithered, and the mean alpha z stands for full coverage.
uniform vec3 uCutOff;

#ifdef WRITES_DEPTH
// xy is the scale and offset from 1 / w to the depth. zw is glPolygonOffset's factor and units.
uniform vec4 uDepthMapping;
#endif

#ifdef PEEL
uniform sampler2D uPeeled;  // The previous depth layer.
layout(location = 0) out float oLayer;
#else
layout(location = 0) out float oDepth;
layout(location = 1) out vec2 oNormal;
layout(location = 2) out vec4 oAlbedo;
layout(location = 3) out float oLayer;  // The first depth layer: the depth, negated on a back face.
#endif

// Returns the octahedral encoding of a normal, for two 16-bit channels. The code 32768 means exactly 0.
vec2 encodeNormal(vec3 normal) {
  vec3 magnitude = abs(normal);
  vec2 octahedral = normal.xy / max(magnitude.x + magnitude.y + magnitude.z, 1e-20);
  if (normal.z < 0.0) octahedral = (1.0 - abs(octahedral.yx)) * (step(0.0, octahedral) * 2.0 - 1.0);
  return (octahedral * 32767.0 + 32768.0) / 65535.0;
}

// Samples a texture at the transformed UV, and sets `level` to the mip level that it used. The shader computes the
// level itself, because each driver has its own approximation, and the differences would show in golden images.
vec4 sampleMap(sampler2D map, vec4 transform, vec2 shear, out float level) {
  vec2 uv = vTexcoord * transform.xy + transform.zw + vTexcoord.yx * shear;
  vec2 texelsDx = dFdx(uv) * vec2(textureSize(map, 0));
  vec2 texelsDy = dFdy(uv) * vec2(textureSize(map, 0));
  level = 0.5 * log2(max(max(dot(texelsDx, texelsDx), dot(texelsDy, texelsDy)), 1.0));
  return textureLod(map, uv, level);
}

#ifdef CUT_OUT
// Returns the cut-out texture's alpha, dithered to 0 or 1 at coarse mip levels. lib/scene/materials/sampling.h explains
// why.
float cutOutAlpha() {
  float level;
  float alpha = sampleMap(uCutOutMap, uCutOutTransform, uCutOutTurn, level).a;
  // The threshold is an 8x8 Bayer matrix. A hash of the depth shifts it, so that layers of leaves add up.
  uint shift = uint(0.37 - vPosition.z * 128.0) * 0x9E3779B1u >> 26;
  uvec2 cell = uvec2(gl_FragCoord.xy) + uvec2(shift, shift >> 3);
  uint rank = 0u;
  for (int bit = 0; bit < 3; ++bit) rank = rank << 2 | ((cell.x ^ cell.y) >> bit & 1u) << 1 | (cell.y >> bit & 1u);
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
  // The margin peels off faces that coincide with the previous layer too.
  float peeledDepth = abs(texelFetch(uPeeled, ivec2(gl_FragCoord.xy), 0).r);
  bool isPeeled = -vPosition.z <= peeledDepth * 1.00001 + 0.02 * fwidth(vPosition.z);
#else
  // Flip the normal to the side that the eye sees. The screen-space derivatives give that side for either winding.
  vec3 geometricNormal = cross(dFdx(vPosition), dFdy(vPosition));
  oNormal = encodeNormal(dot(vNormal, geometricNormal) < 0.0 ? -vNormal : vNormal);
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
  // Storing the square root gives dark colours more of the ten bits, which avoids visible banding.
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
