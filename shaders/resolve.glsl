// Resolves supersampling and encodes the output, for the shaders that write a final image. Each output pixel covers a
// block of SUPERSAMPLE x SUPERSAMPLE samples of the G-buffer.
//
// Macros with values: SUPERSAMPLE.
// Optional macros: FLOAT_OUTPUT, ENCODE_SRGB, TRANSPARENT (no background), POWER (raise the visibility to uPower).

uniform sampler2D uOcclusion;
uniform float uPower;
uniform vec3 uBackground;

const int kSamples = SUPERSAMPLE * SUPERSAMPLE;

// Returns the G-buffer position of this output pixel's sample `index`. The output's rows run from the top, as in an
// image file, whereas the G-buffer's run from the bottom.
ivec2 samplePixel(int index) {
  ivec2 corner = ivec2(gl_FragCoord.xy) * SUPERSAMPLE;
  return ivec2(corner.x, uFrameSize.y - SUPERSAMPLE - corner.y) + ivec2(index % SUPERSAMPLE, index / SUPERSAMPLE);
}

// Returns a sample's value in uOcclusion, raised to uPower. 1 is unoccluded.
float visibilityAt(ivec2 pixel) {
  float visibility = clamp(texelFetch(uOcclusion, pixel, 0).r, 0.0, 1.0);
#ifdef POWER
  if (visibility > 0.0 && visibility < 1.0) visibility = pow(visibility, uPower);
#endif
  return visibility;
}

// Converts a premultiplied colour to the output's convention: straight alpha for PNG, and premultiplied for EXR.
vec4 storedAlpha(vec4 premultiplied) {
#if defined(TRANSPARENT) && !defined(FLOAT_OUTPUT)
  return vec4(premultiplied.rgb / max(premultiplied.a, 1e-6), premultiplied.a);
#else
  return premultiplied;
#endif
}

// Composites a premultiplied linear colour over the background, and encodes it. The shader encodes sRGB itself, because
// the rounding of sRGB framebuffers differs between CPU vendors.
vec4 finishColour(vec4 colour) {
#ifndef TRANSPARENT
  colour = vec4(colour.rgb + uBackground * (1.0 - colour.a), 1.0);
#endif
  colour = storedAlpha(colour);
#ifdef ENCODE_SRGB
  vec3 curved = 1.055 * pow(max(colour.rgb, 1e-6), vec3(1.0 / 2.4)) - 0.055;
  colour.rgb = mix(curved, colour.rgb * 12.92, lessThanEqual(colour.rgb, vec3(0.0031308)));
#endif
  return colour;
}
