#version 330 core
#extension GL_GOOGLE_include_directive : require

// Normal-oriented hemisphere occlusion, as docs/how-it-works/ssao.md defines it. lib/render/occlusion/ssao/ssao.cpp is its twin.
// Constants: SAMPLES, NOISE_SIZE, RANGE_CHECK, SLOPE_SCALED_BIAS.

#include "gbuffer.glsl"

layout(std140) uniform Kernel {
  vec4 uOffsets[SAMPLES];
};
uniform sampler2D uRotations;
uniform float uRadius;
uniform float uBias;

out float oVisibility;

mat3 tangentFrame(vec3 normal, vec2 rotation) {
  vec3 tangent = vec3(rotation, 0.0) - normal * dot(rotation, normal.xy);
  // A normal parallel to the rotation lies in the image plane, so the view axis is across it.
  if (dot(tangent, tangent) < 1e-10) tangent.z = 1.0;
  tangent = normalize(tangent);
  return mat3(tangent, cross(normal, tangent), normal);
}

// A sample reads the depth at the nearest pixel, which on a slope can be nearer than the surface is at the sample.
float biasAt(ivec2 pixel, float depth) {
#if SLOPE_SCALED_BIAS
  vec3 normal = normalAt(pixel);
  vec3 ray = towardEye(positionAt(pixel, depth));
  float slope = (abs(normal.x) + abs(normal.y)) / max(abs(dot(normal, ray) / ray.z), 0.01);
  return max(uBias, pixelWidthAt(depth) * (0.25 + 0.6 * slope));
#else
  return uBias;
#endif
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  // The projection is folded into the frame: x and y are in pixels from the centre, still to be divided by z,
  // which is the depth.
  mat3 frame = tangentFrame(normalAt(pixel), texelFetch(uRotations, pixel % NOISE_SIZE, 0).rg);
  vec3 stretch = uRadius * vec3(uFocal, uFocal, -1.0);
  frame = mat3(frame[0] * stretch, frame[1] * stretch, frame[2] * stretch);
  vec2 centre = frameCentre();
  vec2 last = vec2(uFrameSize - 1);
  vec3 origin = vec3((vec2(pixel) + 0.5 - centre) * perspective(depth), depth);

  float bias = biasAt(pixel, depth);
  float sum = 0.0;
  for (int i = 0; i < SAMPLES; ++i) {
    vec3 probe = origin + frame * uOffsets[i].xyz;
    // A probe behind the eye lands anywhere, and is nearer than whatever is there.
    vec2 place = probe.xy * (1.0 / perspective(max(probe.z, 1e-12))) + centre;
    float found = depthAt(ivec2(clamp(place, vec2(0.0), last)));
#if RANGE_CHECK
    float nearness = uRadius / max(abs(depth - found), uRadius);
    float weight = nearness * nearness * (3.0 - 2.0 * nearness);
#else
    float weight = 1.0;
#endif
    sum += found <= probe.z - bias ? weight : 0.0;
  }
  oVisibility = 1.0 - sum / float(SAMPLES);
}
