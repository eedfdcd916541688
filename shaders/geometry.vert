#version 330 core

layout(location = 0) in vec3 aPosition;
layout(location = 1) in vec3 aNormal;
layout(location = 2) in vec2 aTexcoord;
layout(location = 3) in vec4 aColour;  // sRGB; alpha is 0 where the vertex has none.

layout(location = 4) in float aAlpha;

uniform mat4 uModelToView;
uniform mat4 uViewToClip;
uniform vec2 uSubpixels;  // Steps of 1/256 pixel from the viewport's centre to its edges.

// Coplanar faces and depth peeling draw a triangle with several programs, which must all place it alike.
invariant gl_Position;

out vec3 vPosition;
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
  vNormal = mat3(uModelToView) * aNormal;
  vTexcoord = aTexcoord;
  vColour = vec4(decodeSrgb(aColour.rgb), aColour.a);
#ifdef VERTEX_ALPHA
  vAlpha = aAlpha;
#endif
  vec4 clip = uViewToClip * position;
  // Most rasterisers snap vertices to this grid, and some do not. Snapped here, all cover the same pixels.
  if (all(lessThan(abs(clip.xy), vec2(4.0 * clip.w)))) {
    clip.xy = floor(clip.xy / clip.w * uSubpixels + 0.5) / uSubpixels * clip.w;
  }
  gl_Position = clip;
}
