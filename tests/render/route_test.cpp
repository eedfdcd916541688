// Tests which device, back end and pipeline each combination of settings gets.

#include "render/pipeline/route.h"

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "render/pipeline/methods.h"
#include "render/pipeline/pass_plan.h"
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
    Pipeline pipeline;
    Backend bytesLighting;
    Backend floatsLighting;
  };
  using enum DeviceKind;
  const auto model = scene("room");
  for (const Row& row : std::vector<Row>{
           {Gpu, "pass=lit", Backend::Gl, Pipeline::Ssao, Backend::Gl, Backend::Gl},
           {Gpu, "backend=cpu", Backend::Cpu, Pipeline::Ssao, Backend::Cpu, Backend::Gl},
           {Gpu, "method=rays", Backend::Cpu, Pipeline::Ssao, Backend::Cpu, Backend::Gl},
           {Gpu, "pass=mask", Backend::Gl, Pipeline::Channel, Backend::Cpu, Backend::Cpu},
           {Gpu, "pass=object-id", Backend::Cpu, Pipeline::Ids, Backend::Cpu, Backend::Cpu},
           {SoftwareGl, "pass=ao", Backend::Cpu, Pipeline::Ssao, Backend::Cpu, Backend::Gl},
           {SoftwareGl, "method=gtao", Backend::Gl, Pipeline::Ssao, Backend::Gl, Backend::Gl},
           {SoftwareGl, "pass=depth", Backend::Cpu, Pipeline::Channel, Backend::Gl, Backend::Gl},
           {Cpu, "pass=lit", Backend::Cpu, Pipeline::Ssao, Backend::Cpu, Backend::Cpu},
           {Cpu, "shadows=true", Backend::Cpu, Pipeline::Pbr, Backend::Cpu, Backend::Cpu},
           {Cpu, "shadows=true pass=ao", Backend::Cpu, Pipeline::Ssao, Backend::Cpu, Backend::Cpu}}) {
    SCOPED_TRACE(row.settings);
    const Settings settings = settingsOf(row.settings);
    const Pass pass = settings.output.passes[0];
    Plan plan = makePlan(*model, settings);
    plan.route = chooseRoute(row.device, settings);
    const PassPlan bytes = planPass(*model, plan, {pass, SampleType::Byte}, Caching::Usual);
    const PassPlan floats = planPass(*model, plan, {pass, SampleType::Float}, Caching::Usual);
    EXPECT_EQ(bytes.route.backend, row.backend);
    EXPECT_EQ(bytes.pipeline, row.pipeline);
    EXPECT_EQ(floats.pipeline, row.pipeline);
    EXPECT_EQ(bytes.backends.lighting, row.bytesLighting);
    EXPECT_EQ(floats.backends.lighting, row.floatsLighting);
  }
}

}  // namespace
}  // namespace ssao::test
