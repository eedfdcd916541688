#version 330 core
#extension GL_GOOGLE_include_directive : require

// Adapts the G-buffer for a shader that is written to the interface of LearnOpenGL's SSAO chapter, which expects
// view-space positions in the scene's own units. docs/reference/shaders.md describes that interface.
//
// Optional macros: POSITION, NORMAL, PACKED_NORMAL or WINDOW_DEPTH chooses the texture to write. With none of them, the
// shader cleans up the other shader's result, so that the background is unoccluded whatever that shader wrote there.

#include "gbuffer.glsl"

uniform mat4 uProjection;  // From view space, in scene units, to clip space.
uniform float uSceneScale;  // Model units per scene unit.
uniform sampler2D uOcclusion;

out vec4 oValue;

// The background lies this many model units away, which is too far to occlude anything.
const float kBackgroundDepth = 1e6;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  vec3 position = positionAt(pixel, min(depth, kBackgroundDepth)) / uSceneScale;
#if defined(POSITION)
  oValue = vec4(position, -position.z);
#elif defined(NORMAL)
  oValue = vec4(isBackground(depth) ? vec3(0.0, 0.0, 1.0) : normalAt(pixel), 1.0);
#elif defined(PACKED_NORMAL)
  oValue = vec4(isBackground(depth) ? vec3(0.5, 0.5, 1.0) : normalAt(pixel) * 0.5 + 0.5, 1.0);
#elif defined(WINDOW_DEPTH)
  vec4 clip = uProjection * vec4(position, 1.0);
  oValue = vec4(isBackground(depth) ? 1.0 : clip.z / clip.w * 0.5 + 0.5);
#else
  float visibility = texelFetch(uOcclusion, pixel, 0).r;
  oValue = vec4(isBackground(depth) || isnan(visibility) ? 1.0 : visibility);
#endif
}
