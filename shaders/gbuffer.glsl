// Reads the G-buffer. Pixels count from the frame's bottom left; the textures reach uGuard beyond it.
// Variants: ORTHO, ALBEDO_TEXTURE.

uniform sampler2D uDepth;
uniform sampler2D uNormal;
uniform sampler2D uAlbedo;
uniform vec3 uPlainAlbedo;
uniform ivec2 uFrameSize;
uniform int uGuard;
uniform float uFocal;

bool isBackground(float depth) {
  return depth > 1e17;
}

float depthAt(ivec2 pixel) {
  return texelFetch(uDepth, pixel + uGuard, 0).r;
}

vec3 normalAt(ivec2 pixel) {
  vec2 square = texelFetch(uNormal, pixel + uGuard, 0).rg * 65535.0 - 32768.0;
  float z = 32767.0 - abs(square.x) - abs(square.y);
  return normalize(vec3(square - sign(square) * max(-z, 0.0), z));
}

// Alpha is 0 on the ground, 4/9 on a surface that is not lit, and else 1.
vec4 albedoAt(ivec2 pixel) {
#ifdef ALBEDO_TEXTURE
  vec4 roots = texelFetch(uAlbedo, pixel + uGuard, 0);
  return roots * roots;
#else
  return vec4(uPlainAlbedo, 1.0);
#endif
}

vec2 frameCentre() {
  return vec2(uFrameSize) * 0.5;
}

// What the projection divides by.
float perspective(float depth) {
#ifdef ORTHO
  return 1.0;
#else
  return depth;
#endif
}

float pixelWidthAt(float depth) {
  return perspective(depth) * (1.0 / uFocal);
}

vec3 positionAt(ivec2 pixel, float depth) {
  return vec3((vec2(pixel) + 0.5 - frameCentre()) * pixelWidthAt(depth), -depth);
}

vec3 towardEye(vec3 position) {
#ifdef ORTHO
  return vec3(0.0, 0.0, 1.0);
#else
  return -normalize(position);
#endif
}
