// Functions that read the G-buffer, which geometry.frag fills. lib/render/frame/gbuffer.h is the C++ counterpart.
//
// Pixel (0, 0) is at the bottom left of the frame. Positions and normals are in view space. "Depth" is the positive
// distance along the view axis (-z), in model units.
//
// Optional macros: ORTHO (an orthographic camera), ALBEDO_TEXTURE (the albedo varies, so uAlbedo holds it).

uniform sampler2D uDepth;
uniform sampler2D uNormal;
uniform sampler2D uAlbedo;
uniform vec3 uPlainAlbedo;  // The albedo of every pixel, without ALBEDO_TEXTURE.
uniform ivec2 uFrameSize;  // In pixels, without the guard band.
uniform int uGuard;  // The guard band: the textures extend this many pixels beyond each edge of the frame.
uniform float uFocal;  // The focal length in pixels. With ORTHO, the number of pixels in one model unit.

// The background's depth is 1e18.
bool isBackground(float depth) {
  return depth > 1e17;
}

float depthAt(ivec2 pixel) {
  return texelFetch(uDepth, pixel + uGuard, 0).r;
}

// Decodes the pixel's unit normal from its octahedral encoding.
vec3 normalAt(ivec2 pixel) {
  vec2 octahedral = texelFetch(uNormal, pixel + uGuard, 0).rg * 65535.0 - 32768.0;
  float z = 32767.0 - abs(octahedral.x) - abs(octahedral.y);
  return normalize(vec3(octahedral - sign(octahedral) * max(-z, 0.0), z));
}

// Returns the pixel's linear albedo. Alpha is 0 on the ground, 4/9 on an unlit material, and 1 elsewhere.
vec4 albedoAt(ivec2 pixel) {
#ifdef ALBEDO_TEXTURE
  vec4 squareRoots = texelFetch(uAlbedo, pixel + uGuard, 0);
  return squareRoots * squareRoots;
#else
  return vec4(uPlainAlbedo, 1.0);
#endif
}

vec2 frameCentre() {
  return vec2(uFrameSize) * 0.5;
}

// Returns the divisor of the perspective divide: clip-space w.
float perspective(float depth) {
#ifdef ORTHO
  return 1.0;
#else
  return depth;
#endif
}

// Returns the width of one pixel at this depth, in model units.
float pixelWidthAt(float depth) {
  return perspective(depth) * (1.0 / uFocal);
}

// Reconstructs the view-space position of the pixel's centre at this depth.
vec3 positionAt(ivec2 pixel, float depth) {
  return vec3((vec2(pixel) + 0.5 - frameCentre()) * pixelWidthAt(depth), -depth);
}

// Returns the view vector: the unit direction from a view-space position towards the eye.
vec3 towardEye(vec3 position) {
#ifdef ORTHO
  return vec3(0.0, 0.0, 1.0);
#else
  return -normalize(position);
#endif
}
