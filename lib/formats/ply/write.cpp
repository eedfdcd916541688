#include "formats/ply/write.h"

#include <set>

#include "core/base/encoding.h"
#include "core/base/srgb.h"
#include "core/base/text.h"
#include "core/image/pixels.h"
#include "formats/common/word_reader.h"
#include "formats/ply/row_reader.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::ply {
namespace {

constexpr const char* kStart = "ply\nformat binary_little_endian 1.0\n";

const char* typeName(Type type) {
  constexpr std::array kNames = {"char", "uchar", "short",  "ushort", "int",
                                 "uint", "int64", "uint64", "float",  "double"};
  return kNames.at(static_cast<std::size_t>(type));
}

/// Appends a value as a little-endian number of the given type.
void append(std::string& bytes, Type type, double value) {
  withType(type, [&]<typename T>(T) {
    using Limits = std::numeric_limits<T>;
    // A text file can hold any number under any type, so integers are clamped to their type's range.
    const bool fits = !Limits::is_integer || (value >= static_cast<double>(Limits::lowest()) &&
                                              value < static_cast<double>(Limits::max()));
    appendLittleEndian(bytes, fits ? static_cast<T>(value) : value > 0 ? Limits::max() : Limits::lowest());
  });
}

/// Returns whether a vertex property is one that the bake replaces: a colour, or `quality`.
bool isReplaced(const Property& property) {
  static const std::set<std::string> kNames = {
      "red", "green", "blue", "r", "g", "b", "diffuse_red", "diffuse_green", "diffuse_blue", "quality"};
  return kNames.contains(property.name);
}

/// Returns the linear colour of each of the file's vertices. For a model from another format, this includes
/// its materials and textures. A PLY model keeps its texture, so the texture is not included.
std::vector<glm::vec3> computeVertexColours(const Model& model) {
  const auto linear = [](glm::u8vec4 stored) {
    return stored.a > 0 ? glm::vec3(toLinear(stored.r), toLinear(stored.g), toLinear(stored.b))
                        : glm::vec3(1);
  };
  const SourceGeometry& source = model.source;
  std::vector<glm::vec3> colours(source.positions.size(), glm::vec3(1));
  std::transform(source.colours.begin(), source.colours.end(), colours.begin(), linear);
  const Mipmaps mipmaps(model);
  const SurfaceSettings white = {.color = {1, 1, 1}};
  const TextureEvaluator textures(mipmaps, white);
  const Mesh& mesh = model.mesh();
  for (std::uint32_t corner = 0; corner < source.vertices.size(); ++corner) {
    glm::vec3& colour = colours[source.vertices[corner]];
    if (model.format != "ply") {
      const glm::vec2 barycentrics(corner % 3 == 1, corner % 3 == 2);
      colour = textures.evaluateAlbedo(surfaceAt(model, corner / 3, {barycentrics}));
    } else if (!mesh.colours.empty()) {
      colour = linear(mesh.colours[mesh.indices[corner]]);
    }
  }
  return colours;
}

std::string formatElementHeader(const Element& element, bool isVertex) {
  std::string text = fmt::format("element {} {}\n", element.spelling, element.count);
  for (const Property& property : element.properties) {
    if (isVertex && isReplaced(property)) continue;
    const std::string list = property.countType ? fmt::format("list {} ", typeName(*property.countType)) : "";
    text += fmt::format("property {}{} {}\n", list, typeName(property.type), property.spelling);
  }
  return isVertex
             ? text +
                   "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty float quality\n"
             : text;
}

void copyRow(const RowReader& rows, const Element& element, const std::vector<std::size_t>& kept,
             std::string& out) {
  for (const std::size_t index : kept) {
    const Property& property = element.properties[index];
    if (property.countType) append(out, *property.countType, static_cast<double>(rows.list(index).size()));
    for (const double value : rows.list(index)) append(out, property.type, value);
  }
}

/// Rewrites the path in a "comment TextureFile" line so that it is relative to the folder of `output`. Any
/// other comment is returned unchanged.
std::string relocateTextureComment(const std::string& comment, const ReadContext& context,
                                   const std::filesystem::path& output) {
  namespace fs = std::filesystem;
  WordReader words(comment);
  if (words.next() != "comment" || asciiLower(words.next()) != "texturefile") return comment;
  const std::string_view name = words.restOfLine();
  const auto file = context.finder.find(name, {context.folder});
  const fs::path folder = fs::absolute(output).parent_path();
  if (std::error_code absent; !file || fs::equivalent(folder / name, *file, absent)) return comment;
  return "comment TextureFile " + fs::proximate(fs::absolute(*file), folder).string();
}

/// Widens the length type of lists that are too long for it. Text files can declare a type that does not fit,
/// such as a byte for a face with 300 corners, which a binary file cannot.
void widenCounts(std::string_view bytes, Header& header) {
  RowReader rows(bytes, header);
  for (Element& element : header.elements) {
    rows.begin(element);
    for (std::uint64_t row = 0; row < element.count && !element.properties.empty(); ++row) {
      rows.next();
      for (std::size_t i = 0; i < element.properties.size(); ++i) {
        if (rows.list(i).size() > INT8_MAX) element.properties[i].countType = Type::Int32;
      }
    }
  }
}

}  // namespace

std::string writeModel(const Model& model, const glm::dmat3& /*toMetresYUp*/) {
  const SourceGeometry& source = model.source;
  // Floats would lose detail far from the origin, so such a model is written in doubles.
  constexpr double kFarInDiagonals = 100;
  const bool isFar = glm::length(model.placement.centre) > kFarInDiagonals * model.placement.diagonal;
  const Type type = isFar ? Type::Double : Type::Float;
  std::string out = fmt::format(
      "{0}element vertex {1}\nproperty {2} x\nproperty {2} y\nproperty {2} z\n"
      "element face {3}\nproperty list uchar int vertex_indices\nend_header\n",
      kStart, source.positions.size(), typeName(type), model.mesh().triangleCount());
  for (const glm::dvec3& position : source.positions) {
    for (int axis = 0; axis < 3; ++axis) append(out, type, position[axis]);
  }
  for (std::size_t corner = 0; corner < source.vertices.size(); ++corner) {
    if (corner % 3 == 0) out += '\3';
    appendLittleEndian(out, source.vertices[corner]);
  }
  return out;
}

BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding) {
  const auto& [model, baked, output] = embedding;
  const auto wide = decodeWideText(bytes);
  bytes = withoutByteOrderMark(wide ? *wide : bytes);
  Header header = readHeader(bytes);
  if (header.storage == Storage::Text) widenCounts(bytes, header);
  const Element* vertices = &*std::ranges::find_if(
      header.elements, [](const Element& element) { return element.name == "vertex" && element.count > 0; });
  std::string out = kStart;
  for (const std::string& comment : header.comments)
    out += relocateTextureComment(comment, context, output) + "\n";
  for (const Element& element : header.elements) out += formatElementHeader(element, &element == vertices);
  out += "end_header\n";

  const std::vector<glm::vec3> colours = computeVertexColours(model);
  RowReader rows(bytes, header);
  for (const Element& element : header.elements) {
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < element.properties.size(); ++i) {
      if (&element != vertices || !isReplaced(element.properties[i])) kept.push_back(i);
    }
    rows.begin(element);
    for (std::uint64_t row = 0; row < element.count && !element.properties.empty(); ++row) {
      rows.next();
      copyRow(rows, element, kept, out);
      if (&element != vertices) continue;
      const float visibility = std::get<BakedVertices>(baked)[row].value();
      for (int c = 0; c < 3; ++c)
        appendLittleEndian(out, toByte(static_cast<float>(linearToSrgb(colours[row][c] * visibility))));
      appendLittleEndian(out, visibility);
    }
  }
  return {.bytes = std::move(out), .warnings = {}};
}

}  // namespace ssao::ply
