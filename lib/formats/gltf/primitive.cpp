#include "formats/gltf/primitive.h"

#include <draco/compression/decode.h>
#include <draco/compression/point_cloud/point_cloud_decoder.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>
#include <fmt/format.h>

#include <numeric>

#include "core/base/encoding.h"

namespace ssao::gltf {
namespace {

enum Mode : std::size_t { kPoints = 0, kTriangles = 4, kStrip = 5, kFan = 6 };

const JsonValue& dracoExtension(const JsonValue& primitive) {
  return extension(primitive, "KHR_draco_mesh_compression");
}

std::size_t accessorCount(const Document& document, const JsonValue& object, std::string_view accessor) {
  return getSize(document.item("accessors", getSize(object, accessor)), "count");
}

/// Throws ReadError if the header of Draco data declares implausibly many faces or vertices. Draco allocates
/// memory for those counts before it looks at the data. The header's layout follows the Draco bitstream
/// specification.
void checkDracoCounts(std::string_view packed) {
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  draco::DracoHeader header{};
  if (!draco::PointCloudDecoder::DecodeHeader(&buffer, &header).ok()) return;
  const int version = 10 * header.version_major + header.version_minor;
  const bool isEdgebreaker =
      header.encoder_type != draco::POINT_CLOUD && header.encoder_method == draco::MESH_EDGEBREAKER_ENCODING;
  draco::GeometryMetadata metadata;
  if ((header.flags & METADATA_FLAG_MASK) != 0 &&
      !draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &metadata))
    return;
  std::uint8_t traversal = 0;
  if (isEdgebreaker && !buffer.Decode(&traversal)) return;
  // The face and vertex counts follow. Their number, order and encoding depend on the method and version.
  const int countFields = header.encoder_type == draco::POINT_CLOUD ? 1
                          : isEdgebreaker && version < 22           ? 3
                                                                    : 2;
  const bool isFixedWidth = header.encoder_type == draco::POINT_CLOUD || version < (isEdgebreaker ? 20 : 22);
  for (int field = 0; field < countFields; ++field) {
    std::uint32_t count = 0;
    if (!(isFixedWidth ? buffer.Decode(&count) : draco::DecodeVarint(&count, &buffer))) return;
    checkExpansionRatio(count, 0, static_cast<double>(packed.size()));
  }
}

Buffer<std::uint32_t> triangulateStripOrFan(const Buffer<std::uint32_t>& indices, std::size_t mode) {
  Buffer<std::uint32_t> triangles;
  for (std::size_t i = 0; i + 2 < indices.size(); ++i) {
    const std::array corners = mode == kFan
                                   ? std::array{indices[i + 1], indices[i + 2], indices[0]}
                                   : std::array{indices[i], indices[i + 1 + i % 2], indices[i + 2 - i % 2]};
    // Skip degenerate triangles, which only join one strip to the next.
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[0] != corners[2])
      triangles.insert(triangles.end(), corners.begin(), corners.end());
  }
  return triangles;
}

}  // namespace

bool isTrianglePrimitive(const JsonValue& primitive) {
  const std::size_t mode = getSize(primitive, "mode", kTriangles);
  return mode >= kTriangles && mode <= kFan && !member(member(primitive, "attributes"), "POSITION").is_null();
}

bool isPointPrimitive(const JsonValue& primitive) {
  return getSize(primitive, "mode", kTriangles) == kPoints &&
         !member(member(primitive, "attributes"), "POSITION").is_null();
}

glm::dvec2 statedSize(const Document& document, const JsonValue& primitive) {
  const std::size_t vertices = accessorCount(document, member(primitive, "attributes"), "POSITION");
  const std::size_t indices =
      member(primitive, "indices").is_null() ? vertices : accessorCount(document, primitive, "indices");
  return {getSize(primitive, "mode", kTriangles) == kTriangles ? indices / 3 : indices, vertices};
}

Primitive::Primitive(Document& document, const JsonValue& json)
    : document_(document),
      json_(json),
      vertexCount_(accessorCount(document, member(json, "attributes"), "POSITION")) {
  if (dracoExtension(json).is_null()) return;
  const std::string_view packed = document.bufferView(getSize(dracoExtension(json), "bufferView"));
  checkDracoCounts(packed);
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  auto decoded = draco::Decoder().DecodePointCloudFromBuffer(&buffer);
  if (!decoded.ok())
    throw ReadError{"its Draco data is damaged: " + excerpt(decoded.status().error_msg_string())};
  draco_ = std::move(decoded).value();
  vertexCount_ = draco_->num_points();  // Encoders often split vertices without updating the accessor.
  document.largestStoredCount = std::max(document.largestStoredCount, vertexCount_);
}

Primitive::~Primitive() = default;

AccessorData Primitive::fromDraco(std::size_t id, const JsonValue& accessor, std::size_t components) const {
  const draco::PointAttribute* stored = draco_->GetAttributeByUniqueId(static_cast<std::uint32_t>(id));
  if (stored == nullptr || stored->num_components() < components)
    throw ReadError{"its Draco data lacks an attribute"};
  AccessorData data{stored->num_components(), Buffer<float>(vertexCount_ * stored->num_components())};
  for (std::uint32_t i = 0; i < vertexCount_; ++i) {
    const draco::AttributeValueIndex valueIndex = stored->mapped_index(draco::PointIndex(i));
    if (valueIndex.value() >= stored->size() ||
        !stored->ConvertValue<float>(valueIndex, &data.values[i * data.components]))
      throw ReadError{"its Draco data is damaged"};
  }
  // Draco normalises only attributes that its own data marks as normalised, so apply the accessor's flag
  // here.
  if (!stored->normalized() && stored->data_type() != draco::DT_FLOAT32) {
    const float scale = normalisationScale(accessor);
    for (float& value : data.values) value *= scale;
  }
  return data;
}

void Primitive::checkCount(const AccessorData& data, const std::string& name) const {
  if (data.size() < vertexCount_)
    throw ReadError{
        fmt::format("a primitive has {} vertices, but {} values of {}", vertexCount_, data.size(), name)};
}

AccessorData Primitive::attribute(const std::string& name, std::size_t components,
                                  const std::vector<double>& morphWeights) {
  const JsonValue& accessor = member(member(json_, "attributes"), name);
  if (accessor.is_null()) return {};
  const JsonValue& inDraco = member(member(dracoExtension(json_), "attributes"), name);
  AccessorData data =
      inDraco.is_null()
          ? readFloatAccessor(document_, asSize(accessor, name), components)
          : fromDraco(asSize(inDraco, name), document_.item("accessors", asSize(accessor, name)), components);
  checkCount(data, name);
  const JsonValue& targets = member(json_, "targets");
  for (std::size_t target = 0; targets.is_array() && target < std::min(targets.size(), morphWeights.size());
       ++target) {
    if (morphWeights[target] == 0 || member(targets[target], name).is_null()) continue;
    const AccessorData displacement =
        readFloatAccessor(document_, getSize(targets[target], name), components);
    checkCount(displacement, name);
    for (std::size_t i = 0; i < vertexCount_; ++i) {
      for (std::size_t c = 0; c < components; ++c)
        data.values[i * data.components + c] +=
            static_cast<float>(morphWeights[target]) * displacement.values[i * displacement.components + c];
    }
  }
  return data;
}

std::vector<std::pair<AccessorData, AccessorData>> Primitive::jointsAndWeights() {
  std::vector<std::pair<AccessorData, AccessorData>> sets;
  for (;;) {
    AccessorData joints = attribute(fmt::format("JOINTS_{}", sets.size()), 4);
    AccessorData weights = attribute(fmt::format("WEIGHTS_{}", sets.size()), 4);
    if (joints.empty() || weights.empty()) return sets;
    sets.emplace_back(std::move(joints), std::move(weights));
  }
}

Buffer<std::uint32_t> Primitive::indices() {
  Buffer<std::uint32_t> indices;
  if (draco_ && !isPointPrimitive(json_)) {
    const auto* mesh = dynamic_cast<const draco::Mesh*>(draco_.get());
    if (mesh == nullptr) throw ReadError{"its Draco data is damaged: it has no faces"};
    for (draco::FaceIndex face(0); face < mesh->num_faces(); ++face) {
      for (const draco::PointIndex& corner : mesh->face(face)) indices.push_back(corner.value());
    }
  } else if (draco_ || member(json_, "indices").is_null()) {
    indices = identityIndices(vertexCount_);
  } else {
    indices = readIndices(document_, getSize(json_, "indices"));
  }
  const auto largest =
      std::accumulate(indices.begin(), indices.end(), 0U, [](auto a, auto b) { return std::max(a, b); });
  if (!indices.empty() && largest >= vertexCount_)
    throw ReadError{
        fmt::format("vertex index {} is out of range: the primitive has {} vertices", largest, vertexCount_)};
  return indices;
}

Buffer<std::uint32_t> Primitive::triangles() {
  Buffer<std::uint32_t> corners = indices();
  if (const std::size_t mode = getSize(json_, "mode", kTriangles); mode != kTriangles && !draco_)
    return triangulateStripOrFan(corners, mode);
  corners.resize(corners.size() / 3 * 3);
  return corners;
}

}  // namespace ssao::gltf
