#if SSAO_EMBREE_VERSION >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <glm/mat4x3.hpp>
#include <new>
#include <span>

#include "core/base/parallel.h"
#include "core/platform/late_library.h"
#include "render/trace/ray_scene.h"
#include "ssao/error.h"

namespace ssao {
namespace {

#if SSAO_EMBREE_VERSION >= 4
using EmbreeContext = RTCRayQueryContext;
constexpr RTCSceneFlags kFilterFlag = RTC_SCENE_FLAG_FILTER_FUNCTION_IN_ARGUMENTS;
#else
using EmbreeContext = RTCIntersectContext;
constexpr RTCSceneFlags kFilterFlag = RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION;
#endif

// The numbers of the scene's geometries.
constexpr unsigned kMeshGeometryId = 0;
constexpr unsigned kGroundGeometryId = 1;
constexpr unsigned kFirstInstanceId = 2;

const LateLibrary& embree() {
  static const LateLibrary kLibrary(SSAO_EMBREE_NAME, SSAO_EMBREE_FOLDER);
  return kLibrary;
}

template <std::size_t kWidth>
struct Packets;

template <>
struct Packets<8> {
  using Rays = RTCRay8;
  using RaysAndHits = RTCRayHit8;
  static auto intersect() { return SSAO_LATE(embree(), rtcIntersect8); }
  static auto occlude() { return SSAO_LATE(embree(), rtcOccluded8); }
};

template <>
struct Packets<16> {
  using Rays = RTCRay16;
  using RaysAndHits = RTCRayHit16;
  static auto intersect() { return SSAO_LATE(embree(), rtcIntersect16); }
  static auto occlude() { return SSAO_LATE(embree(), rtcOccluded16); }
};

/// What Embree hands back to the filter.
class QueryContext : public EmbreeContext {
 public:
  QueryContext(RTCScene scene, const HitFilter& stops, const Mesh& mesh)
      : scene_(scene), stops_(stops), mesh_(mesh) {}

  RayHit firstHit(const Ray& ray) {
    RTCRayHit rayHit = {toEmbreeRay(ray), {}};
    RTCHit& hit = rayHit.hit;
    hit.geomID = hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
    intersect(SSAO_LATE(embree(), rtcIntersect1), false, rayHit);
    if (hit.geomID == RTC_INVALID_GEOMETRY_ID) return {kNoTriangle, {}, rayHit.ray.tfar};
    return {toTriangleIndex(hit.instID[0], hit.geomID, hit.primID),
            {hit.u, hit.v},
            rayHit.ray.tfar,
            computeFacing(hit.instID[0], {hit.Ng_x, hit.Ng_y, hit.Ng_z}, ray.direction) < 0};
  }

  bool isOccluded(const Ray& ray) {
    RTCRay embreeRay = toEmbreeRay(ray);
    occlude(SSAO_LATE(embree(), rtcOccluded1), embreeRay);
    return embreeRay.tfar < 0;
  }

 protected:
  [[nodiscard]] std::uint32_t toTriangleIndex(unsigned instance, unsigned geometry,
                                              unsigned primitive) const {
    if (geometry == RTC_INVALID_GEOMETRY_ID) return kNoTriangle;
    if (instance != RTC_INVALID_GEOMETRY_ID)
      return mesh_.instances.firstTriangles[instance - kFirstInstanceId] + primitive;
    return geometry == kGroundGeometryId ? mesh_.triangleCount() + primitive : primitive;
  }

  /// Below 0 for a front. Embree gives the normal of a copy's original.
  [[nodiscard]] float computeFacing(unsigned instance, const glm::vec3& normal,
                                    const glm::vec3& direction) const {
    if (instance == RTC_INVALID_GEOMETRY_ID) return glm::dot(normal, direction);
    return glm::dot(mesh_.instances.list[instance - kFirstInstanceId].normalMatrix * normal, direction);
  }

#if SSAO_EMBREE_VERSION >= 4
  /// `valid` is there for a packet.
  template <typename Rays, typename... Valid>
  void intersect(auto call, bool isCoherent, Rays& rays, Valid... valid) {
    RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    if (isCoherent) arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
    call(valid..., scene_, &rays, completed(arguments));
  }

  template <typename Rays, typename... Valid>
  void occlude(auto call, Rays& rays, Valid... valid) {
    RTCOccludedArguments arguments;
    rtcInitOccludedArguments(&arguments);
    call(valid..., scene_, &rays, completed(arguments));
  }

 private:
  template <typename Arguments>
  Arguments* completed(Arguments& arguments) {
    rtcInitRayQueryContext(this);
    arguments.context = this;
    if (!stops_) return &arguments;
    arguments.filter = applyFilter;
    arguments.flags =
        static_cast<RTCRayQueryFlags>(arguments.flags | RTC_RAY_QUERY_FLAG_INVOKE_ARGUMENT_FILTER);
    return &arguments;
  }
#else
  template <typename Rays, typename... Valid>
  void intersect(auto call, bool isCoherent, Rays& rays, Valid... valid) {
    call(valid..., scene_,
         prepareQuery(isCoherent ? RTC_INTERSECT_CONTEXT_FLAG_COHERENT
                                 : RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT),
         &rays);
  }

  template <typename Rays, typename... Valid>
  void occlude(auto call, Rays& rays, Valid... valid) {
    call(valid..., scene_, prepareQuery(RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT), &rays);
  }

 private:
  EmbreeContext* prepareQuery(RTCIntersectContextFlags coherence) {
    rtcInitIntersectContext(this);
    flags = coherence;
    if (stops_) filter = applyFilter;
    return this;
  }
#endif

  static void applyFilter(const RTCFilterFunctionNArguments* call) {
    const auto& query = *static_cast<const QueryContext*>(call->context);
    RTCRayN* ray = call->ray;
    RTCHitN* hit = call->hit;
    const unsigned n = call->N;
    for (unsigned i = 0; i < n; ++i) {
      if (call->valid[i] == 0) continue;
      // Here the ray is in a copy's own space too.
      const float facing = RTCHitN_Ng_x(hit, n, i) * RTCRayN_dir_x(ray, n, i) +
                           RTCHitN_Ng_y(hit, n, i) * RTCRayN_dir_y(ray, n, i) +
                           RTCHitN_Ng_z(hit, n, i) * RTCRayN_dir_z(ray, n, i);
      const RayHit candidate = {query.toTriangleIndex(RTCHitN_instID(hit, n, i, 0), RTCHitN_geomID(hit, n, i),
                                                      RTCHitN_primID(hit, n, i)),
                                {RTCHitN_u(hit, n, i), RTCHitN_v(hit, n, i)},
                                RTCRayN_tfar(ray, n, i),
                                facing < 0};
      if (!query.stops_(RTCRayN_id(ray, n, i), candidate)) call->valid[i] = 0;
    }
  }

  static RTCRay toEmbreeRay(const Ray& ray) {
    const auto& [origin, direction, length] = ray;
    return {origin.x, origin.y, origin.z, 0, direction.x, direction.y, direction.z, 0, length, ~0U, 0, 0};
  }

  RTCScene scene_;
  const HitFilter& stops_;
  const Mesh& mesh_;
};

/// The calls of Embree for one batch.
template <std::size_t kWidth>
class PacketQuery : QueryContext {
 public:
  PacketQuery(RTCScene scene, const RayBatch& rays, const HitFilter& stops, const Mesh& mesh)
      : QueryContext(scene, stops, mesh), rays_(rays) {}

  RayHits firstHits() {
    RayHits hits;
    for (std::size_t first = 0; first < RayBatch::kSize; first += kWidth) {
      typename Packet::RaysAndHits lanes;
      auto& hit = lanes.hit = {};
      std::fill_n(hit.geomID, kWidth, RTC_INVALID_GEOMETRY_ID);
      std::fill_n(hit.instID[0], kWidth, RTC_INVALID_GEOMETRY_ID);
      if (load(first, lanes.ray)) intersect(Packet::intersect(), true, lanes, valid_.data());
      for (std::size_t i = 0; i < kWidth; ++i) {
        hits.triangles[first + i] = toTriangleIndex(hit.instID[0][i], hit.geomID[i], hit.primID[i]);
        hits.u[first + i] = hit.u[i];
        hits.v[first + i] = hit.v[i];
        hits.distances[first + i] = lanes.ray.tfar[i];
        hits.facings[first + i] = computeFacing(hit.instID[0][i], {hit.Ng_x[i], hit.Ng_y[i], hit.Ng_z[i]},
                                                rays_.directions.at(first + i));
      }
    }
    return hits;
  }

  std::uint32_t findOccluded() {
    std::uint32_t bits = 0;
    for (std::size_t first = 0; first < RayBatch::kSize; first += kWidth) {
      typename Packet::Rays lanes;
      if (load(first, lanes)) occlude(Packet::occlude(), lanes, valid_.data());
      for (std::size_t i = 0; i < kWidth; ++i) bits |= (lanes.tfar[i] < 0 ? 1U : 0U) << (first + i);
    }
    return bits;
  }

 private:
  using Packet = Packets<kWidth>;

  /// Gives whether any of the rays is in use.
  bool load(std::size_t first, typename Packet::Rays& out) {
    int any = 0;
    for (std::size_t i = 0; i < kWidth; ++i) {
      any |= valid_[i] = rays_.lengths[first + i] > 0 ? -1 : 0;
      out.tnear[i] = out.time[i] = 0;
      out.mask[i] = ~0U;
      out.id[i] = first + i;
      out.flags[i] = 0;
    }
    const auto copy = [first](float* to, const RayBatch::Lanes<float>& from) {
      std::memcpy(to, &from[first], kWidth * sizeof(float));
    };
    copy(out.org_x, rays_.origins.x);
    copy(out.org_y, rays_.origins.y);
    copy(out.org_z, rays_.origins.z);
    copy(out.dir_x, rays_.directions.x);
    copy(out.dir_y, rays_.directions.y);
    copy(out.dir_z, rays_.directions.z);
    copy(out.tfar, rays_.lengths);
    return any != 0;
  }

  alignas(64) std::array<int, kWidth> valid_;
  const RayBatch& rays_;
};

using SceneHandle = std::unique_ptr<RTCSceneTy, void (*)(RTCScene)>;
using GeometryHandle = std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)>;

Aabb computeMeshBounds(const Mesh& mesh) {
  Aabb box;
  for (const glm::vec3& position : mesh.positions) box.add(position);
  for (int axis = 0; axis < 3; ++axis) {
    box.min[axis] = -mesh.instances.maxOverVertices(-box.min[axis], 1,
                                                    [&](const glm::dvec3& point) { return -point[axis]; });
    box.max[axis] = mesh.instances.maxOverVertices(box.max[axis], 1,
                                                   [&](const glm::dvec3& point) { return point[axis]; });
  }
  return box;
}

}  // namespace

struct RayScene::State {
  std::unique_ptr<RTCDeviceTy, void (*)(RTCDevice)> device{SSAO_LATE(embree(), rtcNewDevice)(nullptr),
                                                           SSAO_LATE(embree(), rtcReleaseDevice)};
  SceneHandle scene{nullptr, nullptr};

  /// Without AVX-512, Embree takes two packets of eight sooner than one of sixteen.
  bool hasNativeRay16 = SSAO_LATE(embree(), rtcGetDeviceProperty)(
                            device.get(), RTC_DEVICE_PROPERTY_NATIVE_RAY16_SUPPORTED) != 0;

  void checkErrors() const {
    const RTCError error = SSAO_LATE(embree(), rtcGetDeviceError)(device.get());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
      throw DeviceError(fmt::format("Embree failed with error {}", static_cast<int>(error)));
  }

  [[nodiscard]] SceneHandle newScene() const {
    SceneHandle created(SSAO_LATE(embree(), rtcNewScene)(device.get()), SSAO_LATE(embree(), rtcReleaseScene));
    SSAO_LATE(embree(), rtcSetSceneFlags)(created.get(), RTC_SCENE_FLAG_ROBUST | kFilterFlag);
    return created;
  }

  [[nodiscard]] GeometryHandle newGeometry(RTCGeometryType type) const {
    return {SSAO_LATE(embree(), rtcNewGeometry)(device.get(), type), SSAO_LATE(embree(), rtcReleaseGeometry)};
  }

  static void attach(const GeometryHandle& geometry, const SceneHandle& to, unsigned id) {
    SSAO_LATE(embree(), rtcCommitGeometry)(geometry.get());
    SSAO_LATE(embree(), rtcAttachGeometryByID)(to.get(), geometry.get(), id);
  }

  [[nodiscard]] GeometryHandle newTriangleGeometry(std::span<const glm::vec3> positions,
                                                   std::span<const std::uint32_t> indices) const {
    GeometryHandle geometry = newGeometry(RTC_GEOMETRY_TYPE_TRIANGLE);
    // Copied, since Embree reads a little past the last vertex.
    void* vertices = SSAO_LATE(embree(), rtcSetNewGeometryBuffer)(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(glm::vec3), positions.size());
    checkErrors();
    std::copy(positions.begin(), positions.end(), static_cast<glm::vec3*>(vertices));
    SSAO_LATE(embree(), rtcSetSharedGeometryBuffer)
    (geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0, 3 * sizeof(std::uint32_t),
     indices.size() / 3);
    return geometry;
  }

  void addInstances(const MeshInstances& instances) const {
    std::vector<SceneHandle> prototypes;
    prototypes.reserve(instances.prototypes.size());
    for (const MeshInstances::Prototype& prototype : instances.prototypes) {
      attach(newTriangleGeometry(prototype.positions, prototype.indices), prototypes.emplace_back(newScene()),
             kMeshGeometryId);
      buildBvh(prototypes.back());
    }
    for (unsigned i = 0; i < instances.list.size(); ++i) {
      const MeshInstances::Instance& copy = instances.list[i];
      const GeometryHandle instance = newGeometry(RTC_GEOMETRY_TYPE_INSTANCE);
      const glm::mat4x3 transform(copy.linear[0], copy.linear[1], copy.linear[2], copy.centre);
      SSAO_LATE(embree(), rtcSetGeometryInstancedScene)(instance.get(), prototypes[copy.prototype].get());
      SSAO_LATE(embree(), rtcSetGeometryTransform)
      (instance.get(), 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR, &transform);
      attach(instance, scene, kFirstInstanceId + i);
    }
  }

  void buildBvh(const SceneHandle& target) const {
    const std::atomic<bool>* stop = CancellationScope::current();
    const auto shouldContinue = [](void* flag, double /*share*/) {
      return !*static_cast<std::atomic<bool>*>(flag);
    };
    const auto monitor = SSAO_LATE(embree(), rtcSetSceneProgressMonitorFunction);
    if (stop != nullptr) monitor(target.get(), shouldContinue, const_cast<std::atomic<bool>*>(stop));
    SSAO_LATE(embree(), rtcCommitScene)(target.get());
    throwIfCancelled();
    checkErrors();
  }
};

std::optional<std::string> RayScene::version() {
  return RTC_VERSION_STRING;
}

RayScene::RayScene(const Model& model, const std::optional<Ground>& ground)
    : model_(model),
      ground_(ground),
      modelBounds_(computeMeshBounds(model.mesh)),
      state_(std::make_unique<State>()) {
  state_->checkErrors();
  state_->scene = state_->newScene();
  State::attach(state_->newTriangleGeometry(model.mesh.positions, model.mesh.indices), state_->scene,
                kMeshGeometryId);
  if (ground)
    State::attach(state_->newTriangleGeometry(ground->corners, kGroundIndices), state_->scene,
                  kGroundGeometryId);
  state_->addInstances(model.mesh.instances);
  state_->buildBvh(state_->scene);
}

RayScene::~RayScene() = default;

RayHits RayScene::firstHits(const RayBatch& rays, const HitFilter& stops) const {
  const Mesh& mesh = model_.mesh;
  return state_->hasNativeRay16 ? PacketQuery<16>(state_->scene.get(), rays, stops, mesh).firstHits()
                                : PacketQuery<8>(state_->scene.get(), rays, stops, mesh).firstHits();
}

RayHit RayScene::firstHit(const Ray& ray, const HitFilter& stops) const {
  return QueryContext(state_->scene.get(), stops, model_.mesh).firstHit(ray);
}

bool RayScene::isOccluded(const Ray& ray, const HitFilter& stops) const {
  return QueryContext(state_->scene.get(), stops, model_.mesh).isOccluded(ray);
}

std::uint32_t RayScene::findOccluded(const RayBatch& rays, const HitFilter& stops) const {
  const Mesh& mesh = model_.mesh;
  return state_->hasNativeRay16 ? PacketQuery<16>(state_->scene.get(), rays, stops, mesh).findOccluded()
                                : PacketQuery<8>(state_->scene.get(), rays, stops, mesh).findOccluded();
}

}  // namespace ssao
