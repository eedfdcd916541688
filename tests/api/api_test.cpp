// Tests the public C++ classes: OpenGL contexts, threads, errors, and meshes from arrays.

#include <epoxy/egl.h>

#include <future>

#include "render/gl/context.h"
#include "render/gl/objects.h"
#include "ssao/ssao.h"
#include "support/support.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace ssao::test {
namespace {

Options small() {
  return Options().set("size", "64x48").set("supersample", "1");
}

TEST(Api, LeavesTheCallersContextCurrentAndUntouched) {
  const gl::Context callers;
  const gl::Context::Scope scope(callers);
  EGLContext current = eglGetCurrentContext();
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  {
    Renderer renderer;
    EXPECT_EQ(eglGetCurrentContext(), current);
    const Scene shapes(sourcePath("scenes/shapes.obj"));
    renderer.render(shapes, small());
    EXPECT_EQ(eglGetCurrentContext(), current);
    EXPECT_THROW(renderer.render(shapes, small().set("pass", "ao,lit")), UsageError);
  }
  EXPECT_EQ(eglGetCurrentContext(), current);
  EXPECT_TRUE(glIsTexture(texture));
  EXPECT_EQ(glGetError(), GL_NO_ERROR);
}

TEST(Api, LeavesNoContextCurrentWhereThereWasNone) {
  Renderer renderer;
  renderer.render(Scene(sourcePath("scenes/plane.obj")), small());
  EXPECT_EQ(eglGetCurrentContext(), EGL_NO_CONTEXT);
  // A thread starts with OpenGL ES bound, but that can be restored only if the driver has it.
  const EGLenum bound = eglQueryAPI();
  EXPECT_EQ(bound, eglBindAPI(EGL_OPENGL_ES_API) == EGL_TRUE ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
}

TEST(Api, RenderersWorkOnAnyThreadAndShareAScene) {
  const Scene shapes(sourcePath("scenes/shapes.obj"));
  Renderer moving;
  const Image expected = moving.render(shapes, small());
  auto moved = std::async(std::launch::async, [&] {
    moving.render(shapes, small().set("azimuth", "3"));
    return moving.render(shapes, small());
  });
  auto own = std::async(std::launch::async, [&] { return Renderer().render(shapes, small()); });
  EXPECT_EQ(moved.get().samples, expected.samples);
  EXPECT_EQ(own.get().samples, expected.samples);
}

TEST(Api, ThrowsTypedErrorsAndPrintsNothing) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  EXPECT_THROW(Options().set("radius", "-1"), UsageError);
  EXPECT_THROW(Options().set("raduis", "1"), UsageError);
  EXPECT_THROW(Scene("no such file.obj"), FileError);
  EXPECT_THAT(Scene(sourcePath("tests/formats/cases/mtllib_missing.obj")).warnings(),
              ElementsAre(HasSubstr("absent.mtl")));
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_THROW(Renderer("99"), DeviceError);
}

TEST(Api, ArraysGiveThePictureOfTheSameFile) {
  const TempFolder folder;
  const Scene file(folder.write("a.obj",
                                "v 0 0 0 1 0 0\nv 2 0 0 0 1 0\nv 0 1 0 0 0 1\nv 0 0 3 1 1 1\nvn 1 1 1\nf "
                                "1//1 2//1 3//1\nf 1//1 4//1 2//1\n"));
  MeshArrays arrays = {{0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 3},
                       {0, 1, 2, 0, 3, 1},
                       std::vector<float>(12, 1),
                       {1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1}};
  Renderer renderer;
  const Image expected = renderer.render(file, small());
  EXPECT_EQ(renderer.render(Scene::fromArrays(arrays), small()).samples, expected.samples);
  arrays.normals.clear();
  EXPECT_NE(renderer.render(Scene::fromArrays(arrays), small()).samples, expected.samples);
  arrays.positions.back() = std::nanf("");
  EXPECT_THAT(Scene::fromArrays(arrays).warnings(), ElementsAre(HasSubstr("non-finite")));
#ifdef SSAO_EMBREE_VERSION
  const Scene mapped = Scene::fromArrays({{0, 0, 0, 1, 0, 0, 0, 1, 0}, {}, {}, {}, {0, 0, 1, 0, 0, 1}});
  const Image map = Baker().texture(mapped, small().set("ground", "true"));
  EXPECT_LT(valueAt(map, 5, 47), valueAt(map, 5, 10) - 0.2);
#endif
}

TEST(Api, ArraysThatDoNotFitAreRefused) {
  const std::vector<float> three = {0, 0, 0, 1, 0, 0, 0, 1, 0};
  const std::vector<std::pair<MeshArrays, std::string>> faults = {
      {{{0, 1}}, "positions"},          {{three, {0, 1}}, "three corners"},
      {{three, {0, 1, 3}}, "index 3"},  {{three, {}, {1}}, "normals"},
      {{three, {}, {}, {1}}, "colors"}, {{three, {}, {}, {}, three}, "texcoords"},
      {{three, {0, 0, 0}}, "one point"}};
  for (const auto& fault : faults)
    EXPECT_THAT(errorOf([&] { Scene::fromArrays(fault.first); }), HasSubstr(fault.second));
}

TEST(Api, GivesARendersWarnings) {
  const Scene shapes(sourcePath("scenes/shapes.obj"));
  const Options away = small().set("eye", "0,0,20").set("target", "0,0,30");
  Renderer renderer;
  renderer.render(shapes, away);
  EXPECT_THAT(renderer.warnings(), ElementsAre(HasSubstr("nothing of the model is in view")));
  EXPECT_THROW(renderer.render(shapes, Options(away).set("strict", "true")), FileError);
  renderer.render(shapes, small());
  EXPECT_THAT(renderer.warnings(), IsEmpty());
}

TEST(Api, RecoversAfterItsHostTerminatesTheDisplay) {
#ifdef __SANITIZE_ADDRESS__
  // eglTerminate() unloads Mesa's driver, and what its globals pointed to is then lost.
  const __lsan::ScopedDisabler driversLeaks;
#endif
  const Scene shapes(sourcePath("scenes/shapes.obj"));
  Renderer renderer;
  const Image expected = renderer.render(shapes, small());
  const auto terminate = [] {
    const gl::Context context;
    EGLDisplay display = (gl::Context::Scope(context), eglGetCurrentDisplay());
    ASSERT_EQ(eglTerminate(display), EGL_TRUE);
  };
  terminate();
  EXPECT_EQ(renderer.render(shapes, small().set("azimuth", "9")).width, 64);

  // The host's next context may get the same handle that the renderer's context had.
  terminate();
  const gl::Context callers;
  const gl::Context::Scope scope(callers);
  const auto texture = gl::Texture({1, 1}, gl::kR8);
  EXPECT_EQ(renderer.render(shapes, small()).samples, expected.samples);
  EXPECT_TRUE(glIsTexture(texture.name()));
}

}  // namespace
}  // namespace ssao::test
