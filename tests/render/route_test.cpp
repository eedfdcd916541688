// Tests which device, back end and pipeline each combination of settings gets.

#include "render/pipeline/route.h"

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "render/pipeline/methods.h"
#include "support/support.h"

namespace ssao::test {
namespace {

Settings settingsOf(const std::string& text) {
  return buildSettings(parse(text));
}

TEST(Route, TheDeviceRulesAgreeWithTheMethodTable) {
  for (const std::string& name : requireSetting("method").syntax.choices) {
    const Settings settings = settingsOf("method=" + name);
    EXPECT_EQ(findDeviceRequirements(settings).openGl.has_value(),
              methodInfo(settings.occlusion.method).onCpu == nullptr)
        << name;
  }
}

TEST(Route, RequirementsNameTheFlag) {
  const DeviceRequirements none =
      findDeviceRequirements(settingsOf("pass=lit,ao size=40x30 intrinsics=50,50,20,15 exposure=1"));
  EXPECT_FALSE(none.openGl || none.cpuDevice || none.cpuLighting);
  EXPECT_EQ(findDeviceRequirements(settingsOf("pass=lit,irradiance")).cpuDevice, "--pass irradiance");
  EXPECT_EQ(findDeviceRequirements(settingsOf("preset=studio")).cpuDevice, "--preset studio");
  EXPECT_EQ(findDeviceRequirements(settingsOf("backend=gl")).openGl, "--backend gl");
  EXPECT_EQ(findDeviceRequirements(settingsOf("shader-dir=mine")).openGl, "--shader-dir");
  for (const char* text : {"texture-filter=nearest", "size=40x30 intrinsics=50,50,21,15"}) {
    const DeviceRequirements needs = findDeviceRequirements(settingsOf(text));
    EXPECT_TRUE(needs.cpuDevice && !needs.cpuLighting) << text;
  }
}

TEST(Route, OnEachKindOfDevice) {
  struct Row {
    DeviceKind device;
    std::string settings;
    Backend backend;
    Pipeline bytes;
    Pipeline floats;
  };
  using enum DeviceKind;
  for (const Row& row : std::vector<Row>{
           {Gpu, "pass=lit", Backend::Gl, Pipeline::Glsl, Pipeline::Glsl},
           {Gpu, "backend=cpu", Backend::Cpu, Pipeline::BlinnPhong, Pipeline::Glsl},
           {Gpu, "method=rays", Backend::Cpu, Pipeline::BlinnPhong, Pipeline::Glsl},
           {Gpu, "pass=mask", Backend::Gl, Pipeline::Channel, Pipeline::Channel},
           {Gpu, "pass=object-id", Backend::Cpu, Pipeline::Ids, Pipeline::Ids},
           {SoftwareGl, "pass=ao", Backend::Cpu, Pipeline::BlinnPhong, Pipeline::Glsl},
           {SoftwareGl, "method=gtao", Backend::Gl, Pipeline::Glsl, Pipeline::Glsl},
           {SoftwareGl, "pass=depth", Backend::Cpu, Pipeline::Glsl, Pipeline::Glsl},
           {Cpu, "pass=lit", Backend::Cpu, Pipeline::BlinnPhong, Pipeline::BlinnPhong},
           {Cpu, "shadows=true", Backend::Cpu, Pipeline::Pbr, Pipeline::Pbr},
           {Cpu, "shadows=true pass=ao", Backend::Cpu, Pipeline::BlinnPhong, Pipeline::BlinnPhong}}) {
    SCOPED_TRACE(row.settings);
    const Settings settings = settingsOf(row.settings);
    const Pass pass = settings.output.passes[0];
    const Route route = chooseRoute(row.device, settings).forPass(pass);
    EXPECT_EQ(route.backend, row.backend);
    EXPECT_EQ(route.pipelineFor(pass, SampleType::Byte), row.bytes);
    EXPECT_EQ(route.pipelineFor(pass, SampleType::Float), row.floats);
  }
}

}  // namespace
}  // namespace ssao::test
