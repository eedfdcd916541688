// Tests the OpenGL layer: error reporting, GPU resets, and splitting a pass into several draw calls.

#include <epoxy/gl.h>

#include "engine/engine.h"
#include "render/gl/context.h"
#include "render/gl/passes/passes.h"
#include "support/support.h"

namespace ssao::test {
namespace {

TEST(Gl, AnErrorIsNeverSwallowed) {
  const gl::Context context;
  const gl::Context::Scope scope(context);
  glEnable(GL_TEXTURE_2D);  // Not in the core profile.
  EXPECT_THAT(errorOf([] { gl::finish("testing"); }), HasSubstr("OpenGL error 0x500 while testing"));
}

TEST(Gl, AResetIsAskedForAndEndsInAnErrorAndANewContext) {
  {
    const gl::Context context;
    const gl::Context::Scope scope(context);
    GLint strategy = 0;
    glGetIntegerv(GL_RESET_NOTIFICATION_STRATEGY_ARB, &strategy);
    ASSERT_EQ(strategy, GL_LOSE_CONTEXT_ON_RESET_ARB);
  }
  const ModelPtr shapes = scene("shapes");
  Engine engine;
  const Plan plan = engine.plan(*shapes, buildSettings(parse("size=48x32")));
  const Image expected = Engine().render(shapes, plan, Pass::Lit, SampleType::Byte).image;

  // A software driver cannot be reset, so the query is replaced. It reports no reset as the render starts,
  // and a reset from then on.
  static int asked = 0;
  const auto real = std::exchange(epoxy_glGetGraphicsResetStatusARB, []() -> GLenum {
    return ++asked > 2 ? GL_GUILTY_CONTEXT_RESET : GL_NO_ERROR;
  });
  EXPECT_THAT(errorOf([&] { engine.render(shapes, plan, Pass::Lit, SampleType::Byte); }),
              HasSubstr("GPU was reset"));
  epoxy_glGetGraphicsResetStatusARB = real;
  EXPECT_EQ(engine.render(shapes, plan, Pass::Lit, SampleType::Byte).image.samples, expected.samples);
}

TEST(Gl, StripsGiveTheSamePixelsAsOneDraw) {
  const ModelPtr shapes = scene("shapes");
  const Plan plan = makePlan(*shapes, buildSettings(parse("size=48x31 supersample=1")));
  const gl::Context context;
  const gl::Context::Scope scope(context);
  const auto occlusion = [&](std::size_t maxReadsPerDraw) {
    gl::ProgramCache programs(gl::ShaderSources(), maxReadsPerDraw);
    const gl::GBuffer gbuffer =
        rasterise(programs, *shapes, gl::DeviceModel(*shapes, 16), {plan.camera, plan.settings.surface});
    std::vector<float> values(std::size_t{48} * 31);
    gl::ssao(programs, gbuffer, plan.occlusion).read(values.data());
    return values;
  };
  const std::vector<float> whole = occlusion(SIZE_MAX);
  EXPECT_LT(*std::min_element(whole.begin(), whole.end()), 0.9);
  EXPECT_EQ(occlusion(std::size_t{64} * 48 * 7), whole);
}

}  // namespace
}  // namespace ssao::test
