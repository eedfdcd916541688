#include "render/stages.h"

#include "base/stopwatch.h"
#include "occlusion/filters/filters.h"
#include "occlusion/filters/resample.h"
#include "raster/rasterise.h"
#include "render/hints.h"
#include "render/methods.h"
#include "shading/pbr.h"

namespace ssao {

std::optional<std::string> needForStudio(const Settings& settings) {
  for (const Pass pass : settings.output.passes) {
    if (infoOf(pass).needsCpuDevice) return std::string("--pass ") + infoOf(pass).name;
  }
  const LightingSettings& lighting = settings.lighting;
  if (lighting.environment) return "--environment";
  if (lighting.shadows) return "--shadows";
  if (lighting.toneMap != ToneMap::None) return "--tone-map";
  if (lighting.groundStyle == GroundStyle::Shadow) return "--ground-style shadow";
  if (settings.load.transparency) return "--transparency";
  return std::nullopt;
}

/// One picture. Each member brings its stage up to date, after the stages that it reads.
class Stages::Run {
 public:
  Run(Stages& kept, const Plan& plan, const Route& route, Pass pass, bool fairCosts)
      : kept_(kept),
        model_(**kept.model_),
        plan_(plan),
        route_(route),
        method_(infoOf(plan.occlusion.method)),
        inStudio_(infoOf(pass).needsCpuDevice || needForStudio(plan.settings)),
        geometry_(geometryFor(infoOf(pass))),
        fairCosts_(fairCosts) {}

  Rendering render(Pass pass, SampleType type) {
    Rendering result;
    if (!(isOnCpuDevice() ? gbuffer()->showsModel : rasterised()->showsModel))
      result.warnings.emplace_back(
          "nothing of the model is in view; check --eye, --target, --zoom and --cull");
    result.occlusionCost = isOnCpuDevice() ? gbuffer().cost() : rasterised().cost();

    const Shading shading =
        prepareShading(model_.placement, plan_.camera, plan_.settings, plan_.power, pass, type);
    const PassInfo::Shows shows = shading.info().shows;
    if (shows == PassInfo::Shows::BentNormal) {
      result.image = showBentNormals(shading, result.occlusionCost);
    } else if (shading.info().holdsIds()) {
      result.image = showIds(*gbuffer(), Labels(model_, pass), shading);
    } else if (inStudio_ && (shading.isLit() || shows == PassInfo::Shows::Irradiance)) {
      result.image = shadeInStudio(shading, result.occlusionCost);
    } else {
      result.image = shade(shading, occlusionFor(shading, result.occlusionCost));
    }
    if (result.warnings.empty())
      result.hints =
          hintsFor(result.image, pass, model_, plan_, [&]() -> const GBuffer& { return *gbuffer(); });
    result.times = times_;
    return result;
  }

 private:
  static constexpr int kFewRays = 16;

  /// These are the twins of no shader.
  static bool isShownOnCpu(const PassInfo& pass) {
    return pass.shows == PassInfo::Shows::Mask || pass.shows == PassInfo::Shows::WorldNormal;
  }

  /// As far as it can be, the same for all passes of a plan, so that they share their G-buffer.
  [[nodiscard]] GeometryParams geometryFor(const PassInfo& pass) const {
    const auto& passes = plan_.settings.output.passes;
    const bool hasIds = pass.holdsIds() || std::any_of(passes.begin(), passes.end(),
                                                       [](Pass one) { return infoOf(one).holdsIds(); });
    return {plan_.camera, plan_.settings.surface, method_.seesBeyondView && !isShownOnCpu(pass),
            isOnCpuDevice() && (method_.tracesRays || inStudio_ || hasIds),
            pass.isGeometric() && hasGlass(model_)};
  }

  template <typename Key, typename Value, typename Make>
  Kept<Key, Value>& update(Kept<Key, Value>& stage, const Key& key, const std::vector<KeptResult*>& inputs,
                           double StageTimes::*time, const char* activity, const Make& make) {
    while (!stage.holds(key)) {
      stage.drop();
      const std::size_t builds = shaderBuilds();
      const Stopwatch stopwatch;
      Value value = make();
      if (route_.programs != nullptr) gl::finish(activity);
      const double cost = stopwatch.milliseconds();
      times_.*time += cost;
      if (!fairCosts_ || shaderBuilds() == builds) stage.keep(key, std::move(value), inputs, cost);
    }
    return stage;
  }

  [[nodiscard]] std::size_t shaderBuilds() const {
    return route_.programs != nullptr ? route_.programs->builds() : 0;
  }
  [[nodiscard]] bool isOnCpuDevice() const { return route_.programs == nullptr; }
  [[nodiscard]] bool onCpu() const { return route_.backend == Backend::Cpu; }

  decltype(Stages::rasterised_)& rasterised() {
    auto& onDevice = update(kept_.deviceModel_, {}, {&kept_.model_}, &StageTimes::geometry,
                            "uploading the model", [&] { return gl::DeviceModel(model_, route_.maxSize); });
    return update(kept_.rasterised_, geometry_, {&onDevice}, &StageTimes::geometry, "drawing the model",
                  [&] { return gl::rasterise(*route_.programs, model_, *onDevice, geometry_); });
  }

  decltype(Stages::rayScene_)& rayScene() {
    return update(kept_.rayScene_, plan_.camera.ground, {&kept_.model_}, &StageTimes::occlusion,
                  "building the tree",
                  [&] { return std::make_unique<RayScene>(model_, plan_.camera.ground); });
  }

  decltype(Stages::occluders_)& occluders() {
    auto& scene = rayScene();
    const Cull cull = plan_.settings.surface.cull;
    return update(kept_.occluders_, cull, {&scene}, &StageTimes::occlusion, "finding hollows",
                  [&] { return Occluders(**scene, cull); });
  }

  decltype(Stages::gbuffer_)& gbuffer() {
    if (isOnCpuDevice()) {
      auto& mipmaps = update(kept_.mipmaps_, {}, {&kept_.model_}, &StageTimes::geometry, "",
                             [&] { return Mipmaps(model_); });
      return update(kept_.gbuffer_, {geometry_}, {&mipmaps}, &StageTimes::geometry, "",
                    [&] { return raster::rasterise(model_, *mipmaps, geometry_); });
    }
    auto& drawn = rasterised();
    return update(kept_.gbuffer_, {}, {&drawn}, &StageTimes::occlusion, "reading pixels",
                  [&] { return gl::download(*drawn); });
  }

  decltype(Stages::raw_)& raw() {
    const OcclusionParams& params = plan_.occlusion;
    const Occluders* traced = method_.tracesRays ? &*occluders() : nullptr;
    std::vector<KeptResult*> inputs = {onCpu() ? static_cast<KeptResult*>(&gbuffer()) : &rasterised()};
    if (traced != nullptr) inputs.push_back(&kept_.occluders_);
    return update(kept_.raw_, {params, route_.backend}, inputs, &StageTimes::occlusion, "computing occlusion",
                  [&] {
                    if (onCpu())
                      return OcclusionMap{method_.onCpu({*kept_.gbuffer_, plan_.camera, params, traced}), {}};
                    return OcclusionMap{{}, method_.onGl(*route_.programs, *kept_.rasterised_, params)};
                  });
  }

  decltype(Stages::filtered_)& filtered() {
    auto& source = raw();
    const Blur blur = plan_.settings.occlusion.blur;
    const OcclusionParams& params = plan_.occlusion;
    return update(kept_.filtered_, blur, {&source}, &StageTimes::blur, "blurring", [&] {
      if (!onCpu())
        return OcclusionMap{
            {}, gl::blur(*route_.programs, *kept_.rasterised_, source->texture, blur, params.noiseSize)};
      return OcclusionMap{filter(method_, *kept_.gbuffer_, source->host, params.samples), {}};
    });
  }

  Plane<float> filter(const MethodInfo& method, const GBuffer& seen, const Plane<float>& raw, int samples) {
    const Blur blur = plan_.settings.occlusion.blur;
    if (method.denoise != nullptr && blur == Blur::Bilateral) return method.denoise(seen, raw, samples);
    return blurOnCpu(seen, raw, blur, plan_.occlusion.noiseSize);
  }

  /// Null if the pass needs none.
  OcclusionMap* occlusionFor(const Shading& shading, double& cost) {
    if (!shading.needsOcclusion()) return nullptr;
    const bool isRaw =
        shading.info().occlusion == PassInfo::Occlusion::Raw || plan_.settings.occlusion.blur == Blur::None;
    cost = isRaw ? raw().cost() : filtered().cost();
    return isRaw ? &*raw() : &*filtered();
  }

  const Directional& directional(const Sky& sky, const std::optional<Ground>& catcher, double& cost) {
    const OcclusionParams& given = plan_.occlusion;
    const Blur blur = plan_.settings.occlusion.blur;
    // With few rays the filter takes any finer detail anyway, so one sample traces for its whole pixel.
    const int step = sky.environment && blur != Blur::None && given.samples < kFewRays
                         ? plan_.settings.output.supersample
                         : 1;
    const SkyParams params = {sky, {given.radius, given.samples * step * step, given.seed}, catcher};
    auto& seen = gbuffer();
    auto& around = occluders();
    auto& raw = update(kept_.directional_, {params, step}, {&seen, &around}, &StageTimes::occlusion, "",
                       [&] { return traceDirectional(*around, *seen, plan_.camera, params, step); });
    cost = raw.cost();
    if (blur == Blur::None) return *raw;
    auto& smooth = update(kept_.filteredDirectional_, {blur, given.noiseSize}, {&raw}, &StageTimes::blur, "",
                          [&] { return filter(*raw, params.samplesEach(), step); });
    cost = smooth.cost();
    return *smooth;
  }

  Directional filter(const Directional& raw, int samples, int step) {
    const GBuffer& fine = *kept_.gbuffer_;
    const GBuffer coarse = step > 1 ? thinned(fine, step) : GBuffer();
    const GBuffer& traced = step > 1 ? coarse : fine;
    const MethodInfo& rays = infoOf(Method::Rays);
    Directional result;
    for (const Plane<float>& plane : raw.planes) {
      Plane<float>& once = result.planes.emplace_back(filter(rays, traced, plane, samples));
      if (samples < kFewRays) once = filter(rays, traced, once, samples);
    }
    if (step > 1) result.planes = enlarged(result.planes, coarse, fine);
    return result;
  }

  const Plane<std::uint64_t>& lightShadows(const std::vector<glm::vec3>& lights) {
    auto& seen = gbuffer();
    auto& around = occluders();
    return *update(kept_.hiddenLights_, lights, {&seen, &around}, &StageTimes::occlusion, "",
                   [&] { return traceLightShadows(*around, *seen, plan_.camera, lights); });
  }

  Image showBentNormals(const Shading& shading, double& cost) {
    const Directional& bent = directional({}, std::nullopt, cost);
    const Stopwatch stopwatch;
    const glm::mat3 toView = glm::dmat3(plan_.camera.view);
    Image image = showChannel(*kept_.gbuffer_, shading,
                              [&](glm::ivec2 sample) { return toView * bent.bentNormalAt(sample); });
    times_.lighting = stopwatch.milliseconds();
    return image;
  }

  Image shadeInStudio(const Shading& shading, double& cost) {
    const Camera& camera = plan_.camera;
    const Settings& settings = plan_.settings;
    Sky sky = {route_.environment};
    if (sky.environment) {
      sky.fromModel = skyAxes(settings.camera.up, sky.environment->turnsWithCamera() ? &camera : nullptr,
                              settings.lighting.environmentRotation);
    }
    Shadowing shadowing;
    if (shading.needsOcclusion() && sky.environment && method_.tracesRays) {
      shadowing.sky = &directional(sky, shading.groundIsCatcher ? camera.ground : std::nullopt, cost);
    } else if (const OcclusionMap* occlusion = occlusionFor(shading, cost)) {
      shadowing.occlusion = &occlusion->host;
    }
    if (settings.lighting.shadows && shading.needsOcclusion() && !shading.lightPlaces.empty())
      shadowing.lights = &lightShadows(lightsInModel(shading, camera));

    const GBuffer& seen = *gbuffer();
    const RayScene& scene = **rayScene();
    const Stopwatch stopwatch;
    const Paint paint(*kept_.mipmaps_, settings.surface);
    Image image =
        lightPbr(SampleSurfaces(scene, paint, seen, geometry_), seen, camera, sky, shadowing, shading);
    times_.lighting = stopwatch.milliseconds();
    return image;
  }

  Image shade(const Shading& shading, OcclusionMap* occlusion) {
    const bool isLight = shading.isLit() || shading.isOcclusion();
    // On an EGL device the CPU takes only the everyday images, which it makes several times sooner than
    // llvmpipe.
    const bool shadesOnCpu =
        isOnCpuDevice() || isShownOnCpu(shading.info()) ||
        (onCpu() && isLight && shading.type == SampleType::Byte && !route_.programs->sources().hasFolder());
    if (shadesOnCpu) gbuffer();
    const Stopwatch stopwatch;
    Image image;
    if (shadesOnCpu && !isLight) {
      image = showChannel(*kept_.gbuffer_, shading);
    } else if (shadesOnCpu) {
      image = lightOnCpu(*kept_.gbuffer_, occlusion != nullptr ? &occlusion->host : nullptr, shading);
    } else {
      const gl::Texture none;
      image = gl::shade(*route_.programs, *kept_.rasterised_,
                        occlusion != nullptr ? uploaded(*occlusion) : none, shading);
    }
    times_.lighting = stopwatch.milliseconds();
    return image;
  }

  static const gl::Texture& uploaded(OcclusionMap& map) {
    if (!map.texture)
      map.texture = gl::Texture(map.host.size(), gl::kR32f, map.host.row(0), map.host.stride());
    return map.texture;
  }

  Stages& kept_;
  const Model& model_;
  const Plan& plan_;
  const Route& route_;
  const MethodInfo& method_;
  bool inStudio_;
  GeometryParams geometry_;
  bool fairCosts_;
  StageTimes times_;
};

Rendering Stages::render(const std::shared_ptr<const Model>& model, const Plan& plan, const Route& route,
                         Pass pass, SampleType type, bool fairCosts) {
  if (!model_.holds(model.get())) {
    model_.drop();
    model_.keep(model.get(), model, {}, 0);
  }
  return Run(*this, plan, route, pass, fairCosts).render(pass, type);
}

}  // namespace ssao
