#version 330 core
#extension GL_GOOGLE_include_directive : require

// Screen-space ambient occlusion from a normal-oriented hemisphere of samples: the method of LearnOpenGL's SSAO
// chapter. docs/how-it-works/ssao.md has the formulas, and lib/render/occlusion/ssao/ssao.cpp is the SIMD version.
//
// "Depth" is the positive distance along the view axis (-z), so a smaller depth is nearer to the eye.
// Macros with values: SAMPLES, NOISE_SIZE, RANGE_CHECK, SLOPE_SCALED_BIAS.

#include "gbuffer.glsl"

layout(std140) uniform Kernel {
  vec4 uOffsets[SAMPLES];  // Tangent-space sample offsets within the unit sphere. w is padding.
};
uniform sampler2D uRotations;  // The noise texture: a tile of random unit vectors in the image plane.
uniform float uRadius;
uniform float uBias;

out float oVisibility;  // 1 is unoccluded, and 0 is fully occluded.

// Returns the TBN matrix, whose tangent is `rotation` made perpendicular to the normal (Gram-Schmidt).
mat3 tangentFrame(vec3 normal, vec2 rotation) {
  vec3 tangent = vec3(rotation, 0.0) - normal * dot(rotation, normal.xy);
  // If the normal is parallel to the rotation, it lies in the image plane, so the view axis can be the tangent.
  if (dot(tangent, tangent) < 1e-10) tangent.z = 1.0;
  tangent = normalize(tangent);
  return mat3(tangent, cross(normal, tangent), normal);
}

// Returns how far in front of a sample a surface must be to occlude it. A sample reads the depth at the nearest pixel
// centre, and on a slope that depth can be in front of the sample. The slope-scaled bias covers this error.
float biasAt(ivec2 pixel, float depth) {
#if SLOPE_SCALED_BIAS
  const float kConstantBias = 0.25;  // In pixel widths.
  const float kSlopeBias = 0.6;      // In pixel widths for each unit of slope. Rounding moves a sample by up to 0.5.
  const float kMinFacing = 0.01;     // Keeps the slope finite where the surface is seen edge-on.
  vec3 normal = normalAt(pixel);
  vec3 toEye = towardEye(positionAt(pixel, depth));
  float slope = (abs(normal.x) + abs(normal.y)) / max(abs(dot(normal, toEye) / toEye.z), kMinFacing);
  return max(uBias, pixelWidthAt(depth) * (kConstantBias + kSlopeBias * slope));
#else
  return uBias;
#endif
}

// The range check, smoothstep(0, 1, radius / |depth - occluderDepth|). It fades out an occluder that is far in front of
// the pixel, which would otherwise be surrounded by a dark halo.
float rangeWeight(float depth, float occluderDepth) {
#if RANGE_CHECK
  float t = uRadius / max(abs(depth - occluderDepth), uRadius);
  return t * t * (3.0 - 2.0 * t);
#else
  return 1.0;
#endif
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  // Orient the kernel along the normal, and rotate it by this pixel's entry in the noise texture.
  mat3 tbn = tangentFrame(normalAt(pixel), texelFetch(uRotations, pixel % NOISE_SIZE, 0).rg);

  // Fold the radius and the projection into the matrix, so that the loop needs no second matrix product. From here on,
  // z is the depth, and x and y become pixels from the frame's centre after the perspective divide.
  vec3 scale = uRadius * vec3(uFocal, uFocal, -1.0);
  tbn = mat3(tbn[0] * scale, tbn[1] * scale, tbn[2] * scale);
  vec2 centre = frameCentre();
  vec2 lastPixel = vec2(uFrameSize - 1);
  vec3 origin = vec3((vec2(pixel) + 0.5 - centre) * perspective(depth), depth);

  float bias = biasAt(pixel, depth);
  float occlusion = 0.0;
  for (int i = 0; i < SAMPLES; ++i) {
    // Place the sample in the hemisphere, and project it onto the screen. A sample behind the eye lands on an arbitrary
    // pixel, but its negative depth means that nothing there can occlude it.
    vec3 samplePos = origin + tbn * uOffsets[i].xyz;
    vec2 onScreen = samplePos.xy * (1.0 / perspective(max(samplePos.z, 1e-12))) + centre;

    // Test the sample against the depth buffer. It is occluded if the surface stored there is in front of it.
    float storedDepth = depthAt(ivec2(clamp(onScreen, vec2(0.0), lastPixel)));
    float weight = rangeWeight(depth, storedDepth);
    bool isOccluded = storedDepth <= samplePos.z - bias;
    occlusion += isOccluded ? weight : 0.0;
  }
  oVisibility = 1.0 - occlusion / float(SAMPLES);
}
