#include "api/c/arguments.h"

#include <fmt/format.h>

#include "core/image/png.h"
#include "engine/render_config.h"
#include "scene/geometry/welder.h"
#include "ssao/error.h"

namespace ssao::capi {
namespace {

std::string arrayName(const ssao_array& array) {
  return array.name != nullptr ? array.name : "an image";
}

/// Returns all the values of an array. Throws UsageError if it has another type, is empty or is too large.
template <typename Value>
std::span<const Value> checkedArrayValues(const ssao_array& array, ssao_type type) {
  constexpr std::array kNames = {"UINT8", "UINT32", "FLOAT32", "FLOAT64"};
  if (array.type != type)
    throw UsageError(fmt::format("{} must be of the type {}", arrayName(array), kNames.at(type)));
  const double count = static_cast<double>(array.rows) * static_cast<double>(array.columns) *
                       static_cast<double>(array.channels);
  if (count == 0 || array.data == nullptr) throw UsageError(arrayName(array) + " is empty");
  if (count > UINT32_MAX) throw UsageError(arrayName(array) + " is too large");
  return {static_cast<const Value*>(array.data), static_cast<std::size_t>(count)};
}

/// Fills `out` with `convert(row)` for each row of an array, which must have `count` rows of kWidth values.
/// `rowKind` says in error messages what the rows stand for, such as "vertices".
template <int kWidth, typename Value, typename Out, typename Convert>
void readRows(const ssao_array& array, ssao_type type, std::size_t count, const char* rowKind,
              Buffer<Out>& out, const Convert& convert) {
  const auto values = checkedArrayValues<Value>(array, type);
  if (array.rows != count || values.size() != count * kWidth) {
    throw UsageError(fmt::format("{} must hold {} numbers for each of the {} {}, and is {} x {}",
                                 arrayName(array), kWidth, count, rowKind, array.rows,
                                 array.columns * array.channels));
  }
  out.resize(count);
  for (std::size_t row = 0; row < count; ++row) {
    glm::vec<kWidth, double> item;
    for (int i = 0; i < kWidth; ++i) item[i] = values[row * kWidth + i];
    out[row] = convert(item);
  }
}

/// Returns whether triangles of consecutive vertices were probably meant as points: there are many, and they
/// share hardly any corners, which the triangles of a surface do.
bool looksLikePointCloud(const Polygons& polygons) {
  const std::size_t count = std::min<std::size_t>(polygons.corners.position.size(), 300'000);
  if (count < 300) return false;
  Welder welder(count);
  for (std::size_t i = 0; i < count; ++i) welder.add(polygons.positions[i] - polygons.positions[0]);
  return 10 * welder.positions().size() > 9 * count;
}

void readVertices(ArrayList& arrays, const char* name, Polygons& polygons) {
  const ssao_array* vertices = arrays.take(name);
  if (vertices == nullptr) throw UsageError("a mesh needs an array 'vertices'");
  readRows<3, double>(*vertices, SSAO_FLOAT64, vertices->rows, "vertices", polygons.positions,
                      [](const glm::dvec3& position) { return finiteOrNan(position); });
  if (const ssao_array* normals = arrays.take("normals")) {
    readRows<3, float>(*normals, SSAO_FLOAT32, vertices->rows, "vertices", polygons.normals,
                       [](const glm::dvec3& normal) { return glm::vec3(normal); });
  }
}

void readFaces(ArrayList& arrays, Polygons& polygons) {
  Buffer<std::uint32_t>& corners = polygons.corners.position;
  const std::size_t vertices = polygons.positions.size();
  const ssao_array* faces = arrays.take("faces");
  if (faces == nullptr) {
    if (vertices % 3 != 0)
      throw UsageError(
          fmt::format("without faces, the number of vertices must be a multiple of 3, and is {}; for a point "
                      "cloud, use Scene.from_points()",
                      vertices));
    corners = identityIndices(vertices);
    return;
  }
  const auto indices = checkedArrayValues<std::uint32_t>(*faces, SSAO_UINT32);
  corners.assign(indices.begin(), indices.end());
  if (const std::uint32_t maxIndex = std::ranges::max(corners); maxIndex >= vertices)
    throw UsageError(fmt::format("faces has the index {}, and there are {} vertices", maxIndex, vertices));
  if (const ssao_array* given = arrays.take("face-sizes")) {
    const auto sizes = checkedArrayValues<std::uint32_t>(*given, SSAO_UINT32);
    polygons.faceSizes.assign(sizes.begin(), sizes.end());
  } else if (corners.size() != 3 * faces->rows) {
    polygons.faceSizes.assign(faces->rows, corners.size() / faces->rows);
  }
  std::size_t total = 0;
  for (std::size_t face = 0; face < polygons.faceCount(); ++face) {
    const std::size_t size = polygons.faceSize(face);
    if (size < 3 || size > kMaxFaceCorners)
      throw UsageError(
          fmt::format("a face must have from 3 to {} corners, and not {}", kMaxFaceCorners, size));
    total += size;
  }
  if (total != corners.size()) throw UsageError("face-sizes does not add up to the indices in faces");
}

void readColours(ArrayList& arrays, Polygons& polygons) {
  const auto opaque = [](const glm::dvec3& colour) { return glm::u8vec4(colour, 255); };
  if (const ssao_array* colours = arrays.take("colors")) {
    readRows<3, std::uint8_t>(*colours, SSAO_UINT8, polygons.positions.size(), "vertices", polygons.colours,
                              opaque);
  } else if (const ssao_array* faceColours = arrays.take("face-colors")) {
    readRows<3, std::uint8_t>(*faceColours, SSAO_UINT8, polygons.faceCount(), "faces", polygons.colours,
                              opaque);
    for (std::uint32_t face = 0; face < polygons.faceCount(); ++face)
      polygons.corners.colour.insert(polygons.corners.colour.end(), polygons.faceSize(face), face);
  }
}

void readUvs(ArrayList& arrays, Polygons& polygons) {
  CornerIndices& corners = polygons.corners;
  if (const ssao_array* uvs = arrays.take("uv")) {
    readRows<2, float>(*uvs, SSAO_FLOAT32, polygons.positions.size(), "vertices", polygons.texcoords,
                       validUvOrZero);
    corners.texcoord = corners.position;
  } else if (const ssao_array* cornerUvs = arrays.take("corner-uv")) {
    readRows<2, float>(*cornerUvs, SSAO_FLOAT32, corners.position.size(), "corners", polygons.texcoords,
                       validUvOrZero);
    corners.texcoord = identityIndices(corners.position.size());
  }
}

/// Returns the texture as the bytes of an image file, so that it is loaded like any embedded texture.
std::optional<std::string> readTexture(ArrayList& arrays) {
  if (const ssao_array* pixels = arrays.take("texture")) {
    checkedArrayValues<std::uint8_t>(*pixels, SSAO_UINT8);
    return encodePng(copyToImage(pixels));
  }
  const ssao_array* file = arrays.take("texture-file");
  if (file == nullptr) return std::nullopt;
  const auto bytes = checkedArrayValues<char>(*file, SSAO_UINT8);
  return std::string(bytes.begin(), bytes.end());
}

}  // namespace

OptionList::OptionList(const char* const* options) {
  for (; options != nullptr && options[0] != nullptr; options += 2) {
    if (options[1] == nullptr) throw UsageError(fmt::format("the option '{}' has no value", options[0]));
    rest_.push_back({options[0], options[1]});
  }
}

std::optional<std::string> OptionList::take(std::string_view name) {
  std::optional<std::string> value;
  std::erase_if(rest_, [&](const Assignment& assignment) {
    if (assignment.name == name) value = assignment.value;
    return assignment.name == name;
  });
  return value;
}

Assignments OptionList::settings(bool hasOpenGl, std::vector<std::string>& warnings) const {
  const ConfigUse use = {.hasOpenGl = hasOpenGl,
                         .choosesShaders = std::ranges::count(rest_, "shader-dir", &Assignment::name) > 0};
  Assignments all;
  for (const Assignment& assignment : rest_)
    all = std::move(all) + (assignment.name == "config" ? readRenderConfig(assignment.value, use, warnings)
                                                        : Assignments{assignment});
  std::ranges::for_each(all, checkAssignment);
  return all;
}

std::filesystem::path toCheckedPath(const char* file) {
  if (file == nullptr || *file == '\0') throw UsageError("the name of a file is empty");
  return std::string_view(file) == "-" ? "./-" : file;  // Never touch the host's standard streams.
}

ArrayList::ArrayList(const ssao_array* arrays, std::size_t count) {
  for (const ssao_array& array : std::span(arrays, arrays != nullptr ? count : 0)) {
    if (array.name == nullptr || !arrays_.emplace(array.name, &array).second)
      throw UsageError("each array needs a name of its own");
  }
}

const ssao_array* ArrayList::take(std::string_view name) {
  const auto found = arrays_.find(name);
  return found != arrays_.end() ? arrays_.extract(found).mapped() : nullptr;
}

void ArrayList::checkAllTaken() const {
  if (!arrays_.empty())
    throw UsageError(fmt::format("the array '{}' is unknown, or cannot be used together with the others",
                                 arrays_.begin()->first));
}

Image copyToImage(const ssao_array* array) {
  if (array == nullptr) throw UsageError("there is no image");
  if (array->channels > 4 || std::max(array->rows, array->columns) > INT_MAX)
    throw UsageError(arrayName(*array) + " must have from 1 to 4 channels");
  Image image = {.width = static_cast<int>(array->columns),
                 .height = static_cast<int>(array->rows),
                 .channels = static_cast<int>(array->channels),
                 .samples = {},
                 .recipe = array->recipe != nullptr ? array->recipe : ""};
  if (array->type == SSAO_UINT8) {
    const auto bytes = checkedArrayValues<std::uint8_t>(*array, SSAO_UINT8);
    image.samples = Image::Bytes(bytes.begin(), bytes.end());
  } else {
    const auto floats = checkedArrayValues<float>(*array, SSAO_FLOAT32);
    image.samples = Image::Floats(floats.begin(), floats.end());
  }
  return image;
}

FileSnapshot copyToSnapshot(std::span<const ssao_array> files) {
  FileSnapshot snapshot("/");
  for (const ssao_array& file : files) {
    const auto bytes = file.rows == 0 ? std::span<const char>() : checkedArrayValues<char>(file, SSAO_UINT8);
    snapshot.add(toCheckedPath(file.name), {bytes.begin(), bytes.end()});
  }
  return snapshot;
}

std::pair<Buffer<glm::dvec3>, Buffer<glm::vec3>> copyToVertices(ArrayList arrays) {
  Polygons polygons;
  readVertices(arrays, "vertices", polygons);
  arrays.checkAllTaken();
  return {std::move(polygons.positions), std::move(polygons.normals)};
}

Asset copyToAsset(ArrayList arrays) {
  Asset contents;
  Polygons& polygons = contents.polygons;
  contents.isPointCloud = arrays.has("points");
  readVertices(arrays, contents.isPointCloud ? "points" : "vertices", polygons);
  for (glm::vec3& normal : polygons.normals) normal = normaliseOrZero(normal);
  const bool hasFaces = arrays.has("faces");
  if (!contents.isPointCloud) readFaces(arrays, polygons);
  if (!hasFaces && looksLikePointCloud(polygons))
    contents.warnings.emplace_back(
        "without faces, every three vertices make a triangle, but these look like a point cloud; "
        "Scene.from_points() draws points");
  if (std::max(polygons.corners.position.size(), polygons.positions.size()) > 3 * kMaxTriangles)
    throw UsageError(fmt::format("the mesh has more than the limit of {} triangles", kMaxTriangles));
  if (!polygons.normals.empty()) polygons.corners.normal = polygons.corners.position;
  readColours(arrays, polygons);
  readUvs(arrays, polygons);
  if (auto texture = readTexture(arrays)) {
    if (polygons.texcoords.empty()) throw UsageError("a texture needs uv");
    Material& material = contents.materials.emplace_back();
    material.name = material.colourMap.name = "texture";
    material.colourMap.embedded = std::make_shared<const std::string>(std::move(*texture));
    polygons.states[0].material = 1;
  }
  arrays.checkAllTaken();
  return contents;
}

}  // namespace ssao::capi
