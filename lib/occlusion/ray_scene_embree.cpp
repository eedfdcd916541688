#if SSAO_EMBREE_VERSION >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif
#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <span>

#include "occlusion/ray_scene.h"
#include "scene/texture.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr unsigned kModelGeometry = 0;
constexpr std::array<std::uint32_t, 6> kGroundIndices = {0, 1, 2, 0, 2, 3};

void ignoreHitsInHoles(const RTCFilterFunctionNArguments* call) {
  const auto& model = *static_cast<const Model*>(call->geometryUserPtr);
  const Mesh& mesh = model.mesh;
  for (unsigned i = 0; i < call->N; ++i) {
    if (call->valid[i] == 0) continue;
    const std::size_t triangle = RTCHitN_primID(call->hit, call->N, i);
    const auto part = std::partition_point(mesh.parts.begin(), mesh.parts.end(), [&](const Part& one) {
      return one.firstTriangle + one.triangleCount <= triangle;
    });
    const TextureMap* cutOut = model.materials[part->material].cutOut();
    if (cutOut == nullptr || mesh.texcoords.empty()) continue;
    const float u = RTCHitN_u(call->hit, call->N, i);
    const float v = RTCHitN_v(call->hit, call->N, i);
    const auto corner = [&](std::size_t index) { return mesh.texcoords[mesh.indices[3 * triangle + index]]; };
    if (!isSolidAt(*cutOut, (1 - u - v) * corner(0) + u * corner(1) + v * corner(2))) call->valid[i] = 0;
  }
}

#if SSAO_EMBREE_VERSION >= 4
void intersect(const int* valid, RTCScene scene, RTCRayHit16& lanes) {
  rtcIntersect16(valid, scene, &lanes);
}

void occlude(const int* valid, RTCScene scene, RTCRay16& lanes) {
  rtcOccluded16(valid, scene, &lanes);
}
#else
void intersect(const int* valid, RTCScene scene, RTCRayHit16& lanes) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect16(valid, scene, &context, &lanes);
}

void occlude(const int* valid, RTCScene scene, RTCRay16& lanes) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcOccluded16(valid, scene, &context, &lanes);
}
#endif

struct Packet {
  alignas(64) std::array<int, RayBatch::kSize> valid;

  Packet(const RayBatch& rays, RTCRay16& out) {
    for (std::size_t i = 0; i < RayBatch::kSize; ++i) {
      valid[i] = rays.lengths[i] > 0 ? -1 : 0;
      out.org_x[i] = rays.origins.x[i];
      out.org_y[i] = rays.origins.y[i];
      out.org_z[i] = rays.origins.z[i];
      out.dir_x[i] = rays.directions.x[i];
      out.dir_y[i] = rays.directions.y[i];
      out.dir_z[i] = rays.directions.z[i];
      out.tnear[i] = out.time[i] = 0;
      out.tfar[i] = rays.lengths[i];
      out.mask[i] = ~0U;
      out.id[i] = out.flags[i] = 0;
    }
  }
};

}  // namespace

struct RayScene::State {
  const Model& model;
  std::optional<GroundQuad> ground;
  std::unique_ptr<RTCDeviceTy, void (*)(RTCDevice)> device{rtcNewDevice(nullptr), rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, void (*)(RTCScene)> scene{nullptr, rtcReleaseScene};

  void checkErrors() const {
    const RTCError error = rtcGetDeviceError(device.get());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
      throw DeviceError(fmt::format("Embree failed with error {}", static_cast<int>(error)));
  }

  void add(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices,
           bool hasHoles) const {
    const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
        rtcNewGeometry(device.get(), RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    // Copied, since Embree reads a little past the last vertex.
    void* vertices = rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                             sizeof(glm::vec3), positions.size());
    checkErrors();
    std::copy(positions.begin(), positions.end(), static_cast<glm::vec3*>(vertices));
    rtcSetSharedGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0,
                               3 * sizeof(std::uint32_t), indices.size() / 3);
    if (hasHoles) {
      rtcSetGeometryUserData(geometry.get(), const_cast<Model*>(&model));
      rtcSetGeometryIntersectFilterFunction(geometry.get(), ignoreHitsInHoles);
      rtcSetGeometryOccludedFilterFunction(geometry.get(), ignoreHitsInHoles);
    }
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometry(scene.get(), geometry.get());
  }
};

void RayScene::checkAvailable() {}

RayScene::RayScene(const Model& model, const std::optional<GroundQuad>& ground)
    : state_(new State{model, ground}) {
  state_->checkErrors();
  state_->scene.reset(rtcNewScene(state_->device.get()));
  rtcSetSceneFlags(state_->scene.get(), RTC_SCENE_FLAG_ROBUST);
  const bool hasHoles = std::any_of(model.materials.begin(), model.materials.end(),
                                    [](const Material& material) { return material.cutOut() != nullptr; });
  state_->add(model.mesh.positions, model.mesh.indices, hasHoles);
  if (ground) state_->add(*ground, kGroundIndices, false);
  rtcCommitScene(state_->scene.get());
  state_->checkErrors();
}

RayScene::~RayScene() = default;

RayScene::Hits RayScene::firstHits(const RayBatch& rays) const {
  RTCRayHit16 lanes{};
  std::fill_n(lanes.hit.geomID, RayBatch::kSize, RTC_INVALID_GEOMETRY_ID);
  Packet packet(rays, lanes.ray);
  intersect(packet.valid.data(), state_->scene.get(), lanes);
  const Mesh& mesh = state_->model.mesh;
  Hits hits;
  for (std::size_t i = 0; i < RayBatch::kSize; ++i) {
    const unsigned geometry = lanes.hit.geomID[i];
    if (geometry == RTC_INVALID_GEOMETRY_ID) continue;
    const glm::vec3* positions = geometry == kModelGeometry ? mesh.positions.data() : state_->ground->data();
    const std::uint32_t* indices =
        (geometry == kModelGeometry ? mesh.indices.data() : kGroundIndices.data()) +
        std::size_t{3} * lanes.hit.primID[i];
    const RTCHit16& hit = lanes.hit;
    hits[i] = {{positions[indices[0]], positions[indices[1]], positions[indices[2]]},
               {1 - hit.u[i] - hit.v[i], hit.u[i], hit.v[i]},
               geometry == kModelGeometry ? std::optional<std::size_t>(hit.primID[i]) : std::nullopt};
  }
  return hits;
}

std::uint32_t RayScene::blocked(const RayBatch& rays) const {
  RTCRay16 lanes;
  Packet packet(rays, lanes);
  occlude(packet.valid.data(), state_->scene.get(), lanes);
  std::uint32_t bits = 0;
  for (std::size_t i = 0; i < RayBatch::kSize; ++i) bits |= (lanes.tfar[i] < 0 ? 1U : 0U) << i;
  return bits;
}

}  // namespace ssao
