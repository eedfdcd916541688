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

enum Mode : std::size_t { kTriangles = 4, kStrip = 5, kFan = 6 };

const Value& dracoOf(const Value& primitive) {
  return extension(primitive, "KHR_draco_mesh_compression");
}

std::size_t countOf(const Document& document, const Value& object, std::string_view accessor) {
  return sizeIn(document.item("accessors", sizeIn(object, accessor)), "count");
}

/// Draco takes memory for the counts in its header before it has looked at the data. The layout is that of
/// its bitstream specification.
void checkDracoCounts(std::string_view packed) {
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  draco::DracoHeader header{};
  if (!draco::PointCloudDecoder::DecodeHeader(&buffer, &header).ok()) return;
  const int version = 10 * header.version_major + header.version_minor;
  const bool isEdgebreaker = header.encoder_method == draco::MESH_EDGEBREAKER_ENCODING;
  draco::GeometryMetadata metadata;
  if ((header.flags & METADATA_FLAG_MASK) != 0 &&
      !draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &metadata))
    return;
  std::uint8_t traversal = 0;
  if (isEdgebreaker && !buffer.Decode(&traversal)) return;
  // Those of the faces and the vertices, in an order that goes by the method.
  for (int left = isEdgebreaker && version < 22 ? 3 : 2; left > 0; --left) {
    std::uint32_t count = 0;
    if (!(version < (isEdgebreaker ? 20 : 22) ? buffer.Decode(&count) : draco::DecodeVarint(&count, &buffer)))
      return;
    checkExpansion(count, 0, static_cast<double>(packed.size()));
  }
}

Buffer<std::uint32_t> unroll(const Buffer<std::uint32_t>& indices, std::size_t mode) {
  Buffer<std::uint32_t> triangles;
  for (std::size_t i = 0; i + 2 < indices.size(); ++i) {
    const std::array corners = mode == kFan
                                   ? std::array{indices[i + 1], indices[i + 2], indices[0]}
                                   : std::array{indices[i], indices[i + 1 + i % 2], indices[i + 2 - i % 2]};
    // Repeated indices only join one strip to the next.
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[0] != corners[2])
      triangles.insert(triangles.end(), corners.begin(), corners.end());
  }
  return triangles;
}

}  // namespace

bool isSurface(const Value& primitive) {
  const std::size_t mode = sizeIn(primitive, "mode", kTriangles);
  return mode >= kTriangles && mode <= kFan && !member(member(primitive, "attributes"), "POSITION").is_null();
}

glm::dvec2 statedSize(const Document& document, const Value& primitive) {
  const std::size_t vertices = countOf(document, member(primitive, "attributes"), "POSITION");
  const std::size_t indices =
      member(primitive, "indices").is_null() ? vertices : countOf(document, primitive, "indices");
  return {sizeIn(primitive, "mode", kTriangles) == kTriangles ? indices / 3 : indices, vertices};
}

Primitive::Primitive(Document& document, const Value& json)
    : document_(document),
      json_(json),
      vertexCount_(countOf(document, member(json, "attributes"), "POSITION")) {
  if (dracoOf(json).is_null()) return;
  const std::string_view packed = document.bufferView(sizeIn(dracoOf(json), "bufferView"));
  checkDracoCounts(packed);
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  if (!decoded.ok())
    throw ReadError{"its Draco data is damaged: " + excerpt(decoded.status().error_msg_string())};
  draco_ = std::move(decoded).value();
  vertexCount_ = draco_->num_points();  // Encoders often split vertices without telling the accessor.
  document.largestStoredCount = std::max(document.largestStoredCount, vertexCount_);
}

Primitive::~Primitive() = default;

Column Primitive::fromDraco(std::size_t id, const Value& accessor, std::size_t width) const {
  const draco::PointAttribute* stored = draco_->GetAttributeByUniqueId(static_cast<std::uint32_t>(id));
  if (stored == nullptr || stored->num_components() < width)
    throw ReadError{"its Draco data lacks an attribute"};
  Column column{stored->num_components(), Buffer<float>(vertexCount_ * stored->num_components())};
  for (std::uint32_t i = 0; i < vertexCount_; ++i) {
    const draco::AttributeValueIndex place = stored->mapped_index(draco::PointIndex(i));
    if (place.value() >= stored->size() ||
        !stored->ConvertValue<float>(place, &column.values[i * column.width]))
      throw ReadError{"its Draco data is damaged"};
  }
  // Draco normalises only what it was itself told to.
  if (!stored->normalized() && stored->data_type() != draco::DT_FLOAT32) {
    const float scale = scaleOf(accessor);
    for (float& value : column.values) value *= scale;
  }
  return column;
}

void Primitive::checkCount(const Column& column, const std::string& name) const {
  if (column.size() < vertexCount_)
    throw ReadError{
        fmt::format("a primitive has {} vertices, but {} values of {}", vertexCount_, column.size(), name)};
}

Column Primitive::attribute(const std::string& name, std::size_t width, const std::vector<double>& weights) {
  const Value& accessor = member(member(json_, "attributes"), name);
  if (accessor.is_null()) return {};
  const Value& inDraco = member(member(dracoOf(json_), "attributes"), name);
  Column column = inDraco.is_null() ? readColumn(document_, asSize(accessor, name), width)
                                    : fromDraco(asSize(inDraco, name),
                                                document_.item("accessors", asSize(accessor, name)), width);
  checkCount(column, name);
  const Value& targets = member(json_, "targets");
  for (std::size_t target = 0; targets.is_array() && target < std::min(targets.size(), weights.size());
       ++target) {
    if (weights[target] == 0 || member(targets[target], name).is_null()) continue;
    const Column change = readColumn(document_, sizeIn(targets[target], name), width);
    checkCount(change, name);
    for (std::size_t i = 0; i < vertexCount_; ++i) {
      for (std::size_t c = 0; c < width; ++c)
        column.values[i * column.width + c] +=
            static_cast<float>(weights[target]) * change.values[i * change.width + c];
    }
  }
  return column;
}

Buffer<std::uint32_t> Primitive::triangles() {
  Buffer<std::uint32_t> indices;
  if (draco_) {
    for (draco::FaceIndex face(0); face < draco_->num_faces(); ++face) {
      for (const draco::PointIndex& corner : draco_->face(face)) indices.push_back(corner.value());
    }
  } else if (member(json_, "indices").is_null()) {
    indices = firstNumbers(vertexCount_);
  } else {
    indices = readIndices(document_, sizeIn(json_, "indices"));
  }
  const auto largest =
      std::accumulate(indices.begin(), indices.end(), 0U, [](auto a, auto b) { return std::max(a, b); });
  if (!indices.empty() && largest >= vertexCount_)
    throw ReadError{
        fmt::format("vertex index {} is out of range: the primitive has {} vertices", largest, vertexCount_)};
  if (const std::size_t mode = sizeIn(json_, "mode", kTriangles); mode != kTriangles && !draco_)
    return unroll(indices, mode);
  indices.resize(indices.size() / 3 * 3);
  return indices;
}

}  // namespace ssao::gltf
