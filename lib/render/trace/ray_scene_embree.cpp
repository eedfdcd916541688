// Implements RayScene with Embree 3 or 4. The library is loaded when the first BVH is built.

#if SSAO_EMBREE_VERSION >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <glm/mat4x3.hpp>
#include <map>
#include <mutex>
#include <new>
#include <span>

#include "core/base/parallel.h"
#include "core/platform/lazy_library.h"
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

const LazyLibrary& embree() {
  static const LazyLibrary kLibrary(SSAO_EMBREE_NAME, SSAO_EMBREE_FOLDER);
  return kLibrary;
}

/// Embree's types and functions for ray packets of one width.
template <std::size_t kWidth>
struct Packets;

template <>
struct Packets<8> {
  using Rays = RTCRay8;
  using RaysAndHits = RTCRayHit8;
  static auto intersect() { return SSAO_LAZY_SYMBOL(embree(), rtcIntersect8); }
  static auto occlude() { return SSAO_LAZY_SYMBOL(embree(), rtcOccluded8); }
};

template <>
struct Packets<16> {
  using Rays = RTCRay16;
  using RaysAndHits = RTCRayHit16;
  static auto intersect() { return SSAO_LAZY_SYMBOL(embree(), rtcIntersect16); }
  static auto occlude() { return SSAO_LAZY_SYMBOL(embree(), rtcOccluded16); }
};

/// The state of one query, which Embree passes back to applyFilter(). It also traces single rays.
class QueryContext : public EmbreeContext {
 public:
  QueryContext(RTCScene scene, const HitFilter& stops, const Model& model)
      : scene_(scene), stops_(stops), model_(model) {}

  RayHit firstHit(const Ray& ray) {
    RTCRayHit rayHit = {toEmbreeRay(ray), {}};
    RTCHit& hit = rayHit.hit;
    hit.geomID = hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
    intersect(SSAO_LAZY_SYMBOL(embree(), rtcIntersect1), /*isCoherent=*/false, rayHit);
    if (hit.geomID == RTC_INVALID_GEOMETRY_ID) return {.triangle = kNoTriangle, .distance = rayHit.ray.tfar};
    return {.triangle = toTriangleIndex(hit.instID[0], hit.geomID, hit.primID),
            .barycentrics = {hit.u, hit.v},
            .distance = rayHit.ray.tfar,
            .isFront = computeFacing(hit.instID[0], {hit.Ng_x, hit.Ng_y, hit.Ng_z}, ray.direction) < 0};
  }

  bool isOccluded(const Ray& ray) {
    RTCRay embreeRay = toEmbreeRay(ray);
    occlude(SSAO_LAZY_SYMBOL(embree(), rtcOccluded1), embreeRay);
    return embreeRay.tfar < 0;
  }

 protected:
  [[nodiscard]] std::uint32_t toTriangleIndex(unsigned instance, unsigned geometry,
                                              unsigned primitive) const {
    if (geometry == RTC_INVALID_GEOMETRY_ID) return kNoTriangle;
    // In the top level, the ID of a geometry is the index of its instance, whether or not it has a transform.
    return model_.instances[instance != RTC_INVALID_GEOMETRY_ID ? instance : geometry].firstTriangle +
           primitive;
  }

  /// Returns a negative value for a hit on a front face. For an instance, Embree gives `normal` in the
  /// mesh's space.
  [[nodiscard]] float computeFacing(unsigned instance, const glm::vec3& normal,
                                    const glm::vec3& direction) const {
    if (instance == RTC_INVALID_GEOMETRY_ID) return glm::dot(normal, direction);
    return glm::dot(model_.instances[instance].normalMatrix * normal, direction);
  }

#if SSAO_EMBREE_VERSION >= 4
  /// Calls one of Embree's intersection functions. `valid` is the lane mask of a packet, and is absent for a
  /// single ray.
  template <typename Rays, typename... Valid>
  void intersect(auto call, bool isCoherent, Rays& rays, Valid... valid) {
    RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    if (isCoherent) arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
    call(valid..., scene_, &rays, prepareQuery(arguments));
  }

  template <typename Rays, typename... Valid>
  void occlude(auto call, Rays& rays, Valid... valid) {
    RTCOccludedArguments arguments;
    rtcInitOccludedArguments(&arguments);
    call(valid..., scene_, &rays, prepareQuery(arguments));
  }

 private:
  template <typename Arguments>
  Arguments* prepareQuery(Arguments& arguments) {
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
      // For an instance, both the ray and the normal are in the mesh's space here.
      const float facing = RTCHitN_Ng_x(hit, n, i) * RTCRayN_dir_x(ray, n, i) +
                           RTCHitN_Ng_y(hit, n, i) * RTCRayN_dir_y(ray, n, i) +
                           RTCHitN_Ng_z(hit, n, i) * RTCRayN_dir_z(ray, n, i);
      const RayHit candidate = {
          .triangle = query.toTriangleIndex(RTCHitN_instID(hit, n, i, 0), RTCHitN_geomID(hit, n, i),
                                            RTCHitN_primID(hit, n, i)),
          .barycentrics = {RTCHitN_u(hit, n, i), RTCHitN_v(hit, n, i)},
          .distance = RTCRayN_tfar(ray, n, i),
          .isFront = facing < 0};
      if (!query.stops_(RTCRayN_id(ray, n, i), candidate)) call->valid[i] = 0;
    }
  }

  static RTCRay toEmbreeRay(const Ray& ray) {
    const auto& [origin, direction, length] = ray;
    return {.org_x = origin.x,
            .org_y = origin.y,
            .org_z = origin.z,
            .tnear = 0,
            .dir_x = direction.x,
            .dir_y = direction.y,
            .dir_z = direction.z,
            .time = 0,
            .tfar = length,
            .mask = ~0U,
            .id = 0,
            .flags = 0};
  }

  RTCScene scene_;
  const HitFilter& stops_;
  const Model& model_;
};

/// Traces one RayBatch as Embree packets of `kWidth` rays.
template <std::size_t kWidth>
class PacketQuery : QueryContext {
 public:
  PacketQuery(RTCScene scene, const RayBatch& rays, const HitFilter& stops, const Model& model)
      : QueryContext(scene, stops, model), rays_(rays) {}

  RayHits firstHits() {
    RayHits hits;
    for (std::size_t first = 0; first < RayBatch::kSize; first += kWidth) {
      typename Packet::RaysAndHits lanes;
      auto& hit = lanes.hit = {};
      std::fill_n(hit.geomID, kWidth, RTC_INVALID_GEOMETRY_ID);
      std::fill_n(hit.instID[0], kWidth, RTC_INVALID_GEOMETRY_ID);
      if (load(first, lanes.ray)) intersect(Packet::intersect(), /*isCoherent=*/true, lanes, valid_.data());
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

  /// Copies the rays from lane `first` onward into a packet, and returns whether any of them is in use.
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

/// An Embree device. All BVHs use the same one, because an instance must be on the device of its mesh.
struct Device {
  /// Returns the device, and creates it if no BVH exists.
  static std::shared_ptr<const Device> shared() {
    static auto* const kMutex =
        new std::mutex;  // Neither is ever destroyed, because a job may outlive main().
    static auto* const kCurrent = new std::weak_ptr<const Device>;
    const std::scoped_lock lock(*kMutex);
    std::shared_ptr<const Device> found = kCurrent->lock();
    if (!found) *kCurrent = found = std::make_shared<const Device>();
    found->checkErrors();
    return found;
  }

  std::unique_ptr<RTCDeviceTy, void (*)(RTCDevice)> device{SSAO_LAZY_SYMBOL(embree(), rtcNewDevice)(nullptr),
                                                           SSAO_LAZY_SYMBOL(embree(), rtcReleaseDevice)};

  /// Whether Embree has native packets of 16. Without AVX-512, two packets of 8 are faster than one of 16.
  bool hasNativeRay16 = SSAO_LAZY_SYMBOL(embree(), rtcGetDeviceProperty)(
                            device.get(), RTC_DEVICE_PROPERTY_NATIVE_RAY16_SUPPORTED) != 0;

  void checkErrors() const {
    const RTCError error = SSAO_LAZY_SYMBOL(embree(), rtcGetDeviceError)(device.get());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
      throw DeviceError(fmt::format("Embree failed with error {}", static_cast<int>(error)));
  }

  [[nodiscard]] SceneHandle newScene() const {
    SceneHandle created(SSAO_LAZY_SYMBOL(embree(), rtcNewScene)(device.get()),
                        SSAO_LAZY_SYMBOL(embree(), rtcReleaseScene));
    SSAO_LAZY_SYMBOL(embree(), rtcSetSceneFlags)(created.get(), RTC_SCENE_FLAG_ROBUST | kFilterFlag);
    return created;
  }

  [[nodiscard]] GeometryHandle newGeometry(RTCGeometryType type) const {
    return {SSAO_LAZY_SYMBOL(embree(), rtcNewGeometry)(device.get(), type),
            SSAO_LAZY_SYMBOL(embree(), rtcReleaseGeometry)};
  }

  static void attach(const GeometryHandle& geometry, const SceneHandle& to, unsigned id) {
    SSAO_LAZY_SYMBOL(embree(), rtcCommitGeometry)(geometry.get());
    SSAO_LAZY_SYMBOL(embree(), rtcAttachGeometryByID)(to.get(), geometry.get(), id);
  }

  [[nodiscard]] GeometryHandle newDiscGeometry(const Mesh& mesh) const {
    GeometryHandle geometry = newGeometry(RTC_GEOMETRY_TYPE_ORIENTED_DISC_POINT);
    const auto newBuffer = SSAO_LAZY_SYMBOL(embree(), rtcSetNewGeometryBuffer);
    const std::size_t count = mesh.positions.size();
    void* discs =
        newBuffer(geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT4, sizeof(glm::vec4), count);
    void* normals =
        newBuffer(geometry.get(), RTC_BUFFER_TYPE_NORMAL, 0, RTC_FORMAT_FLOAT3, sizeof(glm::vec3), count);
    checkErrors();
    for (std::size_t i = 0; i < count; ++i)
      static_cast<glm::vec4*>(discs)[i] = {mesh.positions[i], mesh.pointRadii[i]};
    std::copy(mesh.normals.begin(), mesh.normals.end(), static_cast<glm::vec3*>(normals));
    return geometry;
  }

  [[nodiscard]] GeometryHandle newMeshGeometry(const Mesh& mesh) const {
    if (mesh.isPointCloud()) return newDiscGeometry(mesh);
    const Buffer<glm::vec3>& positions = mesh.positions;
    const Buffer<std::uint32_t>& indices = mesh.indices;
    GeometryHandle geometry = newGeometry(RTC_GEOMETRY_TYPE_TRIANGLE);
    // The vertices are copied, because Embree reads slightly past the last one.
    void* vertices = SSAO_LAZY_SYMBOL(embree(), rtcSetNewGeometryBuffer)(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(glm::vec3), positions.size());
    checkErrors();
    std::copy(positions.begin(), positions.end(), static_cast<glm::vec3*>(vertices));
    SSAO_LAZY_SYMBOL(embree(), rtcSetSharedGeometryBuffer)
    (geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0, 3 * sizeof(std::uint32_t),
     indices.size() / 3);
    return geometry;
  }

  [[nodiscard]] GeometryHandle newInstanceGeometry(const MeshInstance& instance,
                                                   const SceneHandle& meshScene) const {
    GeometryHandle geometry = newGeometry(RTC_GEOMETRY_TYPE_INSTANCE);
    const glm::mat4x3 transform(instance.linear[0], instance.linear[1], instance.linear[2],
                                instance.translation);
    SSAO_LAZY_SYMBOL(embree(), rtcSetGeometryInstancedScene)(geometry.get(), meshScene.get());
    SSAO_LAZY_SYMBOL(embree(), rtcSetGeometryTransform)
    (geometry.get(), 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR, &transform);
    return geometry;
  }

  /// Builds the BVH of `target`, and stops early if the current job is cancelled.
  void buildBvh(const SceneHandle& target) const {
    const std::atomic<bool>* stop = CancellationScope::current();
    const auto shouldContinue = [](void* flag, double /*progress*/) {
      return !*static_cast<std::atomic<bool>*>(flag);
    };
    const auto monitor = SSAO_LAZY_SYMBOL(embree(), rtcSetSceneProgressMonitorFunction);
    if (stop != nullptr) monitor(target.get(), shouldContinue, const_cast<std::atomic<bool>*>(stop));
    SSAO_LAZY_SYMBOL(embree(), rtcCommitScene)(target.get());
    monitor(target.get(), nullptr, nullptr);
    if (stop != nullptr && *stop)
      SSAO_LAZY_SYMBOL(embree(), rtcGetDeviceError)(device.get());  // This clears the error.
    throwIfCancelled();
    checkErrors();
  }
};

struct Bvh {
  std::shared_ptr<const Device> device = Device::shared();
  SceneHandle scene = device->newScene();
};

/// Holds the BVHs of instanced meshes. Each mesh owns a slot, so its BVH lives as long as it does, unless
/// dropAll() frees it sooner.
class SharedBvhs {
 public:
  /// Returns the one object. It is never destroyed, because a job may outlive main().
  static SharedBvhs& instance() {
    static auto* const kBvhs = new SharedBvhs;
    return *kBvhs;
  }

  std::shared_ptr<const Bvh> findOrBuild(const Mesh& mesh) {
    const auto slot = mesh.memo.get("BVH", [] { return std::make_shared<Slot>(); });
    if (const std::scoped_lock lock(mutex_); *slot) return *slot;
    // No lock may be held during the build, which runs parallel loops.
    auto bvh = std::make_shared<const Bvh>();
    Device::attach(bvh->device->newMeshGeometry(mesh), bvh->scene, 0);
    bvh->device->buildBvh(bvh->scene);
    const std::scoped_lock lock(mutex_);
    if (slots_.size() == slots_.capacity())
      std::erase_if(slots_, [](const std::weak_ptr<Slot>& one) { return one.expired(); });
    slots_.push_back(slot);
    return *slot = std::move(bvh);
  }

  void dropAll() {
    const std::scoped_lock lock(mutex_);
    for (const std::weak_ptr<Slot>& one : std::exchange(slots_, {})) {
      if (const auto slot = one.lock()) slot->reset();
    }
  }

 private:
  using Slot = std::shared_ptr<const Bvh>;

  std::mutex mutex_;
  std::vector<std::weak_ptr<Slot>> slots_;
};

/// Embree gives no barycentrics for a disc, so they are computed from the point that the ray has reached.
RayHit withDiscBarycentrics(const Model& model, const glm::vec3& origin, const glm::vec3& direction,
                            RayHit hit) {
  if (hit.triangle != kNoTriangle && model.instanceOf(hit.triangle).mesh->isPointCloud())
    hit.barycentrics =
        barycentricsOf(model.trianglePositions(hit.triangle), origin + direction * hit.distance);
  return hit;
}

}  // namespace

struct RayScene::State : Bvh {
  std::map<const Mesh*, std::shared_ptr<const Bvh>> meshes;
  bool hasNativeRay16 = device->hasNativeRay16;
  bool hasPoints = false;
};

std::optional<std::string> RayScene::version() {
  return RTC_VERSION_STRING;
}

void RayScene::dropSharedBvhs() {
  SharedBvhs::instance().dropAll();
}

RayScene::RayScene(const Model& model)
    : model_(model),
      modelBounds_(model.measureBounds(Model::Vertices::All)),
      state_(std::make_unique<State>()) {
  const Device& device = *state_->device;
  state_->hasPoints = model.hasPoints();
  for (unsigned id = 0; id < model.instances.size(); ++id) {
    const MeshInstance& instance = model.instances[id];
    // A mesh that is already in model space goes into the top level, where rays need no transform to reach
    // it.
    if (instance.isIdentity) {
      Device::attach(device.newMeshGeometry(*instance.mesh), state_->scene, id);
      continue;
    }
    std::shared_ptr<const Bvh>& bvh = state_->meshes[instance.mesh.get()];
    if (!bvh) bvh = SharedBvhs::instance().findOrBuild(*instance.mesh);
    Device::attach(device.newInstanceGeometry(instance, bvh->scene), state_->scene, id);
  }
  device.buildBvh(state_->scene);
}

RayScene::~RayScene() = default;

RayHits RayScene::firstHits(const RayBatch& rays, const HitFilter& stops) const {
  RayHits hits = state_->hasNativeRay16
                     ? PacketQuery<16>(state_->scene.get(), rays, stops, model_).firstHits()
                     : PacketQuery<8>(state_->scene.get(), rays, stops, model_).firstHits();
  for (std::size_t lane = 0; state_->hasPoints && lane < RayBatch::kSize; ++lane)
    hits.set(lane,
             withDiscBarycentrics(model_, rays.origins.at(lane), rays.directions.at(lane), hits.at(lane)));
  return hits;
}

RayHit RayScene::firstHit(const Ray& ray, const HitFilter& stops) const {
  const RayHit hit = QueryContext(state_->scene.get(), stops, model_).firstHit(ray);
  return state_->hasPoints ? withDiscBarycentrics(model_, ray.origin, ray.direction, hit) : hit;
}

bool RayScene::isOccluded(const Ray& ray, const HitFilter& stops) const {
  return QueryContext(state_->scene.get(), stops, model_).isOccluded(ray);
}

std::uint32_t RayScene::findOccluded(const RayBatch& rays, const HitFilter& stops) const {
  return state_->hasNativeRay16 ? PacketQuery<16>(state_->scene.get(), rays, stops, model_).findOccluded()
                                : PacketQuery<8>(state_->scene.get(), rays, stops, model_).findOccluded();
}

}  // namespace ssao
