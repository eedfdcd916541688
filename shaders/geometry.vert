#version 330 core

// Transforms the model's vertices for the G-buffer. lib/render/raster/projection.cpp is the C++ counterpart.
//
// Optional macros: VERTEX_ALPHA.

layout(location = 0) in vec3 aPosition;
layout(location = 1) in vec3 aNormal;
layout(location = 2) in vec2 aTexcoord;
layout(location = 3) in vec4 aColour;  // sRGB. Alpha is 0 if the vertex has no colour.
layout(location = 4) in float aAlpha;

uniform mat4 uModelToView;  // This includes the transform of the instance that is drawn.
uniform mat4 uNormalToView;
uniform mat4 uViewToClip;
uniform vec2 uSubpixels;  // Half the viewport's size, in units of 1/256 pixel.

// Coplanar faces and depth peeling draw one triangle with several programs, which must all give it the same position.
invariant gl_Position;

out vec3 vPosition;  // In view space.
out vec3 vNormal;
out vec2 vTexcoord;
out vec4 vColour;
#ifdef VERTEX_ALPHA
out float vAlpha;
#endif

vec3 decodeSrgb(vec3 encoded) {
  return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

void main() {
  vec4 position = uModelToView * vec4(aPosition, 1.0);
  vPosition = position.xyz;
  vNormal = normalize(mat3(uNormalToView) * aNormal);
  vTexcoord = aTexcoord;
  vColour = vec4(decodeSrgb(aColour.rgb), aColour.a);
#ifdef VERTEX_ALPHA
  vAlpha = aAlpha;
#endif
  vec4 clip = uViewToClip * position;
  // Most rasterisers snap vertices to a grid of 1/256 pixel, but some do not. Snapping here makes them all cover the
  // same pixels. A vertex behind the eye or far outside the viewport is left alone.
  if (all(lessThan(abs(clip.xy), vec2(4.0 * clip.w)))) {
    clip.xy = floor(clip.xy / clip.w * uSubpixels + 0.5) / uSubpixels * clip.w;
  }
  gl_Position = clip;
}
