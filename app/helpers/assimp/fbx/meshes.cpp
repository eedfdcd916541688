#include "helpers/assimp/fbx/meshes.h"

#include <assimp/mesh.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "helpers/assimp/import.h"
#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

using Indices = std::vector<std::int32_t>;

/// Returns a record's numbers as indices. A number that does not fit becomes -1.
Indices readIndices(const Record& record) {
  const std::vector<double> numbers = record.numbers();
  Indices indices(numbers.size());
  std::ranges::transform(numbers, indices.begin(), [](double number) {
    return std::abs(number) < 2e9 ? static_cast<std::int32_t>(number) : -1;
  });
  return indices;
}

std::int32_t lookUp(const Indices& indices, std::size_t index) {
  return index < indices.size() ? indices[index] : -1;
}

/// Adds a blend shape channel to `positions`. A channel's shapes are the in-between steps of one deformation,
/// and FullWeights holds the weight at which each step is reached.
void applyBlendShapeChannel(const Object& channel, std::vector<double>& positions) {
  const double weight = channel.number("DeformPercent", 0) != 0 ? channel.number("DeformPercent", 0)
                                                                : channel.record["DeformPercent"].number(0);
  const std::vector<const Object*> shapes = channel.sources("Geometry");
  if (weight == 0 || shapes.empty()) return;
  std::vector<double> steps = channel.record["FullWeights"].numbers();
  if (steps.size() != shapes.size() || shapes.size() == 1) steps.assign(shapes.size(), 100);
  const auto apply = [&](const Object& shape, double fraction) {
    const Indices indices = readIndices(shape.record["Indexes"]);
    const std::vector<double> offsets = shape.record["Vertices"].numbers();
    for (std::size_t i = 0; i < std::min(3 * indices.size(), offsets.size()) && std::isfinite(fraction);
         ++i) {
      if (const auto vertex = static_cast<std::size_t>(indices[i / 3]); vertex < positions.size() / 3)
        positions[3 * vertex + i % 3] += fraction * offsets[i];
    }
  };
  const auto next = static_cast<std::size_t>(
      std::find_if(steps.begin(), steps.end() - 1, [&](double step) { return step >= weight; }) -
      steps.begin());
  const double from = next > 0 ? steps[next - 1] : 0;
  const double fraction = (weight - from) / (steps[next] - from);
  apply(*shapes[next], fraction);
  if (next > 0) apply(*shapes[next - 1], 1 - fraction);
}

/// Returns a mesh's coordinates with its blend shapes applied, as floats relative to `origin`, which it sets.
std::vector<float> readPositions(const Object& geometry, glm::dvec3& origin) {
  std::vector<double> positions = geometry.record["Vertices"].numbers();
  for (const Object* deformer : geometry.sources("Deformer", "BlendShape")) {
    for (const Object* channel : deformer->sources("Deformer")) applyBlendShapeChannel(*channel, positions);
  }
  std::vector<float> relative(positions.size() / 3 * 3);
  for (std::size_t i = 0; i < relative.size(); ++i) {
    // The origin is a multiple of this, so that it is zero for a mesh that lies near the file's origin.
    constexpr double kGrid = 4096;
    if (i < 3 && std::isfinite(positions[i])) origin[i] = kGrid * std::trunc(positions[i] / kGrid);
    relative[i] = static_cast<float>(positions[i] - origin[i % 3]);
  }
  return relative;
}

/// Returns, for each corner, the index of its value in a layer element. FBX marks the last corner of a
/// polygon by storing it as ~vertex.
Indices mapCornersToValues(const Record& layer, const Indices& corners) {
  const std::string_view mapping = layer["MappingInformationType"].text();
  const bool byVertex = mapping.starts_with("ByVert") || mapping == "ByControlPoint";
  const bool byPolygon = mapping == "ByPolygon";
  const bool byCorner = mapping == "ByPolygonVertex";
  if (!byVertex && !byPolygon && !byCorner && mapping != "AllSame") return {};
  Indices valueIndices(corners.size());
  for (std::int32_t i = 0, polygon = 0; i < std::ssize(corners); polygon += corners[i++] < 0 ? 1 : 0) {
    if (byVertex) valueIndices[i] = std::max(corners[i], ~corners[i]);
    if (byPolygon || byCorner) valueIndices[i] = byPolygon ? polygon : i;
  }
  return valueIndices;
}

/// The record names and sizes of one kind of vertex attribute.
struct Attribute {
  std::string_view layer;
  std::string_view values;
  std::string_view indices;
  std::size_t width;  ///< The number of components in each value.
  std::size_t maxLayers;
};

constexpr std::array<Attribute, 3> kAttributes = {
    {{.layer = "LayerElementNormal",
      .values = "Normals",
      .indices = "NormalsIndex",
      .width = 3,
      .maxLayers = 1},
     {.layer = "LayerElementColor", .values = "Colors", .indices = "ColorIndex", .width = 4, .maxLayers = 1},
     {.layer = "LayerElementUV",
      .values = "UV",
      .indices = "UVIndex",
      .width = 2,
      .maxLayers = AI_MAX_NUMBER_OF_TEXTURECOORDS}}};

void openLayer(BinaryWriter& out, std::string_view layer, std::int32_t number, std::string_view mapping) {
  out.open(layer, number);
  out.add("MappingInformationType", mapping);
  out.add("ReferenceInformationType", "IndexToDirect");
}

/// Writes a layer element with one index for each corner. Returns false, and writes nothing, if it has no
/// values.
bool writeLayer(BinaryWriter& out, const Attribute& attribute, const Record& layer, std::int32_t number,
                const Indices& corners) {
  Indices valueIndices = mapCornersToValues(layer, corners);
  const std::vector<double> values = layer[attribute.values].numbers();
  const std::size_t count = values.size() / attribute.width;
  if (valueIndices.empty() || count == 0) return false;
  const Indices indices = layer["ReferenceInformationType"].text() != "Direct"
                              ? readIndices(layer[attribute.indices])
                              : Indices();
  for (std::int32_t& valueIndex : valueIndices) {
    if (!indices.empty()) valueIndex = lookUp(indices, valueIndex);
    if (static_cast<std::size_t>(valueIndex) >= count) valueIndex = -1;
  }
  openLayer(out, attribute.layer, number, "ByPolygonVertex");
  out.add(attribute.values, std::vector<float>(values.data(), values.data() + count * attribute.width));
  out.add(attribute.indices, valueIndices);
  out.close();
  return true;
}

/// Returns one value for each polygon from the array `name` of a layer element.
Indices readPolygonValues(const Record& layer, std::string_view name, const Indices& corners) {
  const Indices given = readIndices(layer[name]);
  const Indices valueIndices = mapCornersToValues(layer, corners);
  Indices values;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (corners[i] < 0) values.push_back(lookUp(given, lookUp(valueIndices, i)));
  }
  return values;
}

/// Writes a material slot for each polygon, with one slot for each distinct pair of material and texture.
std::vector<MeshInfo::Slot> writeSlots(BinaryWriter& out, const Record& geometry, const Indices& corners) {
  Indices slotIndices = readPolygonValues(geometry["LayerElementMaterial"], "Materials", corners);
  const Indices textures = readPolygonValues(geometry["LayerElementTexture"], "TextureId", corners);
  std::vector<MeshInfo::Slot> slots;
  std::map<MeshInfo::Slot, std::int32_t> numbers;
  for (std::size_t i = 0; i < slotIndices.size(); ++i) {
    const auto [entry, isNew] = numbers.try_emplace({std::max(slotIndices[i], 0), textures[i]}, slots.size());
    if (isNew) slots.push_back(entry->first);
    slotIndices[i] = entry->second;
  }
  openLayer(out, "LayerElementMaterial", 0, "ByPolygon");
  out.add("Materials", slotIndices);
  out.close();
  return slots;
}

void writeLayers(BinaryWriter& out, const Record& geometry, const Indices& corners, MeshInfo& info) {
  info.slots = writeSlots(out, geometry, corners);
  std::vector<std::pair<std::string_view, std::int32_t>> written = {{"LayerElementMaterial", 0}};
  for (const Attribute& attribute : kAttributes) {
    std::size_t count = 0;
    for (const Record& layer : geometry.children) {
      if (layer.name != attribute.layer || count == attribute.maxLayers ||
          !writeLayer(out, attribute, layer, count, corners))
        continue;
      written.emplace_back(attribute.layer, count++);
      if (attribute.values == "UV") info.uvSets.push_back(layer["Name"].text());
    }
  }
  out.open("Layer", 0);
  for (const auto& [type, number] : written) {
    out.open("LayerElement");
    out.add("Type", type);
    out.add("TypedIndex", number);
    out.close();
  }
  out.close();
}

constexpr std::int64_t kRoot = 0;

}  // namespace

MeshWriter::MeshWriter() {
  out_.open("FBXHeaderExtension");
  out_.add("FBXVersion", 7400);
  out_.close();
  out_.open("Objects");
}

std::int64_t MeshWriter::open(std::string_view type, std::size_t number, std::string_view subtype,
                              std::int64_t owner) {
  owners_.push_back(owner);
  const std::int64_t id = std::ssize(owners_);
  out_.open(type, id, fmt::format("{}::{}", type, encodeNumberAsName(number)), subtype);
  out_.add("Version", 100);
  return id;
}

MeshInfo MeshWriter::add(const Object& geometry, std::size_t number) {
  MeshInfo info;
  const std::vector<float> positions = readPositions(geometry, info.origin);
  Indices corners = readIndices(geometry.record["PolygonVertexIndex"]);
  if (corners.empty()) return info;
  if (corners.back() >= 0) corners.back() = ~corners.back();
  for (const std::int32_t corner : corners) {
    if (const std::size_t vertex = std::max(corner, ~corner); vertex >= positions.size() / 3)
      throw InputError(fmt::format("a polygon of its mesh '{}' uses vertex {}, but there are only {}",
                                   geometry.name, vertex, positions.size() / 3));
  }
  const std::int64_t node = open("Model", number, "Mesh", kRoot);
  out_.close();
  const std::int64_t mesh = open("Geometry", number, "Mesh", node);
  out_.add("Vertices", positions);
  out_.add("PolygonVertexIndex", corners);
  writeLayers(out_, geometry.record, corners, info);
  out_.close();
  for (std::size_t slot = 0; slot < info.slots.size(); ++slot) {
    open("Material", slot, "", node);
    out_.close();
  }
  if (const auto skins = geometry.sources("Deformer", "Skin"); !skins.empty())
    info.clusters = skins[0]->sources("Deformer", "Cluster");
  if (info.clusters.empty()) return info;
  const std::int64_t skin = open("Deformer", 0, "Skin", mesh);
  out_.close();
  for (std::size_t i = 0; i < info.clusters.size(); ++i)
    addCluster(*info.clusters[i], i, positions.size() / 3, skin);
  return info;
}

void MeshWriter::addCluster(const Object& cluster, std::size_t number, std::size_t vertexCount,
                            std::int64_t skin) {
  const Indices given = readIndices(cluster.record["Indexes"]);
  const std::vector<double> givenWeights = cluster.record["Weights"].numbers();
  Indices vertices;
  std::vector<float> weights;
  for (std::size_t i = 0; i < std::min(given.size(), givenWeights.size()); ++i) {
    if (static_cast<std::size_t>(given[i]) >= vertexCount) continue;
    vertices.push_back(given[i]);
    weights.push_back(givenWeights[i]);
  }
  if (vertices.empty()) return;
  const std::int64_t id = open("Deformer", number, "Cluster", skin);
  out_.add("Indexes", vertices);
  out_.add("Weights", weights);
  for (const char* unused : {"Transform", "TransformLink"}) out_.add(unused, std::vector<float>(16));
  out_.close();
  open("Model", number, "LimbNode", id);
  out_.close();
}

std::string MeshWriter::finish() && {
  out_.close();
  out_.open("Connections");
  for (std::int64_t id = 1; id <= std::ssize(owners_); ++id) out_.add("C", "OO", id, owners_[id - 1]);
  out_.close();
  return std::move(out_).finish();
}

}  // namespace ssao::helper::fbx
