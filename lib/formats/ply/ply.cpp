#include "formats/ply/ply.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/sniff.h"
#include "formats/common/splats.h"
#include "formats/ply/packed_splats.h"
#include "formats/ply/row_reader.h"
#include "formats/ply/write.h"
#include "scene/materials/colours.h"

namespace ssao::ply {
namespace {

/// The indices of three related properties, such as x, y and z; or nothing if one is missing.
using Triplet = std::optional<std::array<std::size_t, 3>>;

Triplet findTriplet(const Element& element, const std::string& prefix, std::array<const char*, 3> names) {
  const auto first = element.find({prefix + names[0]});
  const auto second = element.find({prefix + names[1]});
  const auto third = element.find({prefix + names[2]});
  return first && second && third ? Triplet({*first, *second, *third}) : std::nullopt;
}

glm::dvec3 read(const RowReader& rows, const std::array<std::size_t, 3>& properties) {
  return {rows.value(properties[0]), rows.value(properties[1]), rows.value(properties[2])};
}

/// Collects the colour of each row of an element, if the element has colour properties.
class ColourColumn {
 public:
  ColourColumn(const Element& element, bool isWanted) {
    for (const char* prefix : {"", "diffuse_"}) {
      if (isWanted && !properties_) properties_ = findTriplet(element, prefix, {"red", "green", "blue"});
      if (isWanted && !properties_) properties_ = findTriplet(element, prefix, {"r", "g", "b"});
    }
    if (isWanted && !properties_) {
      properties_ = findTriplet(element, "f_dc_", {"0", "1", "2"});
      isHarmonic_ = properties_.has_value();
    }
    if (properties_) type_ = element.properties[(*properties_)[0]].type;
  }

  /// Returns whether the colours are the constant terms of spherical harmonics, as those of Gaussian splats
  /// are.
  [[nodiscard]] bool isHarmonic() const { return isHarmonic_; }

  void add(const RowReader& rows) {
    if (!properties_) return;
    const glm::dvec3 stored = read(rows, *properties_);
    values_.push_back(isHarmonic_ ? colourOfHarmonic(stored) : stored);
  }

  Buffer<glm::u8vec4> packed() {
    // A 16-bit type may hold 8-bit values, so its full range is assumed only if a value exceeds 255.
    const bool isSixteenBit = type_ == Type::Uint16 &&
                              std::any_of(values_.begin(), values_.end(),
                                          [](const glm::vec3& colour) { return maxComponent(colour) > 255; });
    // Float colours may range up to 1 or up to 255, and packColours() works out which.
    if (type_ != Type::Float && type_ != Type::Double) {
      for (glm::vec3& colour : values_) colour /= isSixteenBit ? 65535.0F : 255.0F;
    }
    return packColours(values_);
  }

 private:
  Triplet properties_;
  Type type_ = Type::Float;
  bool isHarmonic_ = false;
  Buffer<glm::vec3> values_;
};

/// Reads the vertex and face elements of a file into polygons.
class Reader {
 public:
  Reader(std::string_view bytes, const Header& header, const ReadContext& context, Asset& contents)
      : header_(header), context_(context), rows_(bytes, header), out_(contents.polygons) {}

  void run() {
    const auto elementNamed = [&](std::initializer_list<std::string_view> names) {
      for (const Element& element : header_.elements) {
        if (element.count > 0 && std::count(names.begin(), names.end(), element.name) > 0) return &element;
      }
      return static_cast<const Element*>(nullptr);
    };
    const Element* vertices = elementNamed({"vertex"});
    const Element* faces = elementNamed({"face", "tristrips"});
    if (vertices == nullptr) throw ReadError{"it is a PLY file with no vertices"};
    if (faces == nullptr) faces = vertices;
    checkModelSize(static_cast<double>(faces->count), static_cast<double>(vertexCount_ = vertices->count),
                   context_);
    isPointCloud = faces == vertices;
    hasSplats = isPointCloud && hasPackedSplats(header_);
    if (hasSplats) return readPackedSplats(header_, rows_, out_);
    // Stop after the vertices and the faces, so that damage in later elements does not matter.
    for (const Element* element = header_.elements.data(); element <= std::max(vertices, faces); ++element) {
      rows_.begin(*element);
      if (element == vertices) {
        readVertices(*element);
      } else if (element == faces) {
        readFaces(*element);
      } else if (!element->properties.empty()) {
        for (std::uint64_t row = 0; row < element->count; ++row) rows_.next();
      }
    }
    if (!isPointCloud) joinAttributes();
  }

  bool isPointCloud = false;
  bool hasSplats = false;  ///< Whether the vertices are the centres of 3D Gaussians.

 private:
  void readVertices(const Element& element) {
    const Triplet position = findTriplet(element, "", {"x", "y", "z"});
    if (!position) throw ReadError{"its vertices have no x, y and z"};
    const Triplet normal = findTriplet(element, "n", {"x", "y", "z"});
    const auto u = element.find({"s", "u", "texture_u", "texture_s"});
    const auto v = element.find({"t", "v", "texture_v", "texture_t"});
    ColourColumn colours(element, !context_.settings.noMaterials);
    out_.positions.reserve(element.count);
    for (std::uint64_t row = 0; row < element.count; ++row) {
      rows_.next();
      out_.positions.push_back(finiteOrNan(read(rows_, *position)));
      if (normal) out_.normals.push_back(normaliseOrZero(read(rows_, *normal)));
      if (u && v) vertexTexcoords_.push_back(validUvOrZero({rows_.value(*u), rows_.value(*v)}));
      colours.add(rows_);
    }
    out_.colours = colours.packed();
    hasSplats = colours.isHarmonic();
  }

  std::uint32_t checkedIndex(double index) const {
    if (!(index >= 0 && index < static_cast<double>(vertexCount_)))
      rows_.fail(
          fmt::format("vertex index {} is out of range: the file has {} vertices", index, vertexCount_));
    return static_cast<std::uint32_t>(index);
  }

  /// The fast path for the faces that nearly every scanner writes: each row is a byte with the value 3 and
  /// three 32-bit indices. Returns false, without consuming anything, if the element is not exactly that.
  bool readPackedTriangles(const Element& element) {
    constexpr std::size_t kRowSize = 13;
    const Property& list = element.properties[0];
    const std::string_view bytes = rows_.littleEndianBytes();
    if (element.name != "face" || element.properties.size() != 1 || list.countType != Type::Uint8 ||
        (list.type != Type::Int32 && list.type != Type::Uint32) || bytes.size() / kRowSize < element.count) {
      return false;
    }
    Buffer<std::uint32_t> indices(3 * element.count);
    for (std::size_t row = 0; row < element.count; ++row) {
      const auto corners = loadLittleEndian<glm::uvec3>(&bytes[row * kRowSize + 1]);
      if (bytes[row * kRowSize] != 3 || std::max({corners.x, corners.y, corners.z}) >= vertexCount_)
        return false;
      std::memcpy(&indices[3 * row], &corners, sizeof corners);
    }
    out_.corners.position = std::move(indices);
    rows_.skip(element.count * kRowSize);
    return true;
  }

  /// Adds the triangles of a list of triangle strips, in which a negative index starts a new strip.
  void addStrips(std::span<const double> indices) {
    std::size_t start = 0;
    for (std::size_t i = 0; i < indices.size(); ++i) {
      if (indices[i] < 0) start = i + 1;
      if (i < start + 2) continue;
      const std::size_t odd = (i - start) % 2;
      for (const std::size_t corner : {i - 2 + odd, i - 1 - odd, i})
        out_.corners.position.push_back(checkedIndex(indices[corner]));
    }
  }

  void addTexcoords(std::span<const double> values, std::size_t corners) {
    for (std::size_t i = 0; i < corners; ++i)
      out_.texcoords.push_back(
          values.size() == 2 * corners ? validUvOrZero({values[2 * i], values[2 * i + 1]}) : glm::vec2(0));
  }

  void readFaces(const Element& element) {
    const auto indices =
        element.find({"vertex_indices", "vertex_index", "indices", "vertices"}, /*isList=*/true);
    if (!indices) throw ReadError{"its faces have no list called vertex_indices"};
    if (readPackedTriangles(element)) return;
    const auto texcoords = element.find({"texcoord", "texcoords"}, /*isList=*/true);
    const auto texture = element.find({"texnumber"});
    ColourColumn colours(element, !context_.settings.noMaterials);
    for (std::uint64_t row = 0; row < element.count; ++row) {
      rows_.next();
      const std::span<const double> corners = rows_.list(*indices);
      if (element.name == "tristrips") {
        addStrips(corners);
        continue;
      }
      if (corners.size() > kMaxFaceCorners)
        rows_.fail(fmt::format("a face has more than the limit of {} corners", kMaxFaceCorners));
      if (texture && !header_.textures.empty()) {
        const double number = rows_.value(*texture);
        const bool isKnown = number >= 0 && number < static_cast<double>(header_.textures.size());
        out_.setState(isKnown ? 1 + static_cast<std::uint32_t>(number) : 0, kSmoothingUnset, 0);
      }
      for (const double index : corners) out_.corners.position.push_back(checkedIndex(index));
      out_.faceSizes.push_back(static_cast<std::uint32_t>(corners.size()));
      if (texcoords) addTexcoords(rows_.list(*texcoords), corners.size());
      colours.add(rows_);
    }
    faceColours_ = colours.packed();
    // A face with n corners makes n - 2 triangles.
    const double triangles =
        static_cast<double>(out_.corners.position.size()) - 2 * static_cast<double>(out_.faceCount());
    checkModelSize(triangles, 0, context_);
  }

  /// Sets the corners' attribute indices, and chooses between per-vertex and per-face UVs and colours.
  void joinAttributes() {
    CornerIndices& corners = out_.corners;
    if (!out_.normals.empty()) corners.normal = corners.position;
    if (!out_.texcoords.empty()) {
      corners.texcoord = identityIndices(corners.position.size());
    } else if (!vertexTexcoords_.empty()) {
      out_.texcoords = std::move(vertexTexcoords_);
      corners.texcoord = corners.position;
    }
    // MeshLab writes both vertex and face colours, and fills the unused kind with a single colour.
    if (faceColours_.empty() || hasVaryingColours(out_.colours) ||
        (!out_.colours.empty() && !hasVaryingColours(faceColours_)))
      return;
    out_.colours = std::move(faceColours_);
    for (std::uint32_t face = 0; face < out_.faceSizes.size(); ++face)
      corners.colour.resize(corners.colour.size() + out_.faceSizes[face], face);
  }

  const Header& header_;
  const ReadContext& context_;
  RowReader rows_;
  Polygons& out_;
  std::uint64_t vertexCount_ = 0;
  Buffer<glm::vec2> vertexTexcoords_;
  Buffer<glm::u8vec4> faceColours_;
};

/// Returns contents that have one material for each texture that the header names.
Asset findTextures(const Header& header, const ReadContext& context) {
  Asset contents;
  for (const std::string& name : header.textures) {
    Material& material = contents.materials.emplace_back();
    if (context.settings.noMaterials) continue;
    material.name = toUtf8(material.colourMap.name = name);
    material.colourMap.file = context.finder.find(name, {context.folder}).value_or("");
    if (material.colourMap.file.empty())
      material.colourMap.problem =
          fmt::format("texture '{}' {}", excerpt(name), context.finder.failureReason());
  }
  return contents;
}

template <bool kWithGeometry>
Asset readFile(std::string_view bytes, const ReadContext& context) {
  const auto wide = decodeWideText(bytes);
  bytes = withoutByteOrderMark(wide ? *wide : bytes);
  const Header header = readHeader(bytes);
  Asset contents = findTextures(header, context);
  if (!kWithGeometry) return contents;
  contents.polygons.states[0].material = header.textures.empty() ? 0 : 1;
  Reader reader(bytes, header, context, contents);
  reader.run();
  contents.isPointCloud = reader.isPointCloud;
  if (reader.isPointCloud) contents.materials.resize(1);
  if (reader.isPointCloud && reader.hasSplats) contents.hints.emplace_back(kSplatHint);
  return contents;
}

bool recognises(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 64);
  const std::string text = asciiLower(decodeWideText(head).value_or(std::string(head)));
  if (WordReader(withoutByteOrderMark(text)).next() != "ply") return false;
  return !isWavefrontText(bytes) || bytes.find("end_header") != std::string_view::npos;
}

}  // namespace
}  // namespace ssao::ply

ssao::Format ssao::plyFormat() {
  return {.name = "ply",
          .extensions = {".ply"},
          .up = UpAxis::Y,
          .recognises = ply::recognises,
          .read = ply::readFile</*kWithGeometry=*/true>,
          .readAssetNames = ply::readFile</*kWithGeometry=*/false>,
          .writeModel = ply::writeModel,
          .embedBake = ply::embedBake};
}
