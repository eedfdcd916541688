#include "render/pipeline/route.h"

#include "core/settings/table.h"
#include "render/pipeline/methods.h"
#include "support/support.h"

namespace ssao::test {
namespace {

Settings settingsOf(const std::string& text) {
  return buildSettings(parse(text));
}

TEST(Route, TheColumnOfDevicesAgreesWithTheMethods) {
  for (const std::string& name : settingNamed("method").syntax.choices) {
    const Settings settings = settingsOf("method=" + name);
    EXPECT_EQ(needsOf(settings, false).openGl.has_value(), infoOf(settings.occlusion.method).onCpu == nullptr)
        << name;
  }
}

TEST(Route, NeedsNameTheFlag) {
  const Needs none = needsOf(settingsOf("pass=lit,ao size=40x30 intrinsics=50,50,20,15 exposure=1"), false);
  EXPECT_FALSE(none.openGl || none.cpuDevice || none.cpuLighting);
  EXPECT_EQ(needsOf(settingsOf("pass=lit,irradiance"), false).cpuDevice, "--pass irradiance");
  EXPECT_EQ(needsOf(settingsOf("preset=studio"), false).cpuDevice, "--preset studio");
  EXPECT_EQ(needsOf(settingsOf("backend=gl"), false).openGl, "--backend gl");
  EXPECT_EQ(needsOf({}, true).openGl, "--shader-dir");
  for (const char* text : {"texture-filter=nearest", "size=40x30 intrinsics=50,50,21,15"}) {
    const Needs needs = needsOf(settingsOf(text), false);
    EXPECT_TRUE(needs.cpuDevice && !needs.cpuLighting) << text;
  }
}

TEST(Route, OnEachKindOfDevice) {
  struct Row {
    DeviceKind device;
    std::string settings;
    Backend backend;
    Shader bytes;
    Shader floats;
  };
  using enum DeviceKind;
  for (const Row& row : std::vector<Row>{
           {Gpu, "pass=lit", Backend::Gl, Shader::Glsl, Shader::Glsl},
           {Gpu, "backend=cpu", Backend::Cpu, Shader::BlinnPhong, Shader::Glsl},
           {Gpu, "method=rays", Backend::Cpu, Shader::BlinnPhong, Shader::Glsl},
           {Gpu, "pass=mask", Backend::Gl, Shader::Channel, Shader::Channel},
           {Gpu, "pass=object-id", Backend::Cpu, Shader::Ids, Shader::Ids},
           {SoftwareGl, "pass=ao", Backend::Cpu, Shader::BlinnPhong, Shader::Glsl},
           {SoftwareGl, "method=gtao", Backend::Gl, Shader::Glsl, Shader::Glsl},
           {SoftwareGl, "pass=depth", Backend::Cpu, Shader::Glsl, Shader::Glsl},
           {Cpu, "pass=lit", Backend::Cpu, Shader::BlinnPhong, Shader::BlinnPhong},
           {Cpu, "shadows=true", Backend::Cpu, Shader::Pbr, Shader::Pbr},
           {Cpu, "shadows=true pass=ao", Backend::Cpu, Shader::BlinnPhong, Shader::BlinnPhong}}) {
    SCOPED_TRACE(row.settings);
    const Settings settings = settingsOf(row.settings);
    const Pass pass = settings.output.passes[0];
    const Route route = routeOn(row.device, settings, false).forPass(pass);
    EXPECT_EQ(route.backend, row.backend);
    EXPECT_EQ(route.shaderFor(pass, SampleType::Byte), row.bytes);
    EXPECT_EQ(route.shaderFor(pass, SampleType::Float), row.floats);
  }
}

}  // namespace
}  // namespace ssao::test
