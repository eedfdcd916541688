// The text is split into chunks at statement boundaries, and the chunks are parsed in parallel. Their arrays
// are then concatenated and their indices resolved. Last, the statements that change state (usemtl, o, g and
// s) are applied in file order.

#include "formats/obj/obj_parser.h"

#include <fmt/format.h>
#include <tiny_obj_loader.h>

#include <algorithm>
#include <istream>
#include <limits>
#include <map>
#include <set>
#include <span>

#include "core/base/encoding.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/settings/values.h"
#include "formats/obj/obj_stream_filter.h"
#include "scene/materials/colours.h"

namespace ssao {
namespace {

static_assert(std::is_same_v<tinyobj::real_t, double>,
              "survey coordinates need tinyobjloader's double build");

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

/// A chunk does not know how many vertices precede it. It therefore stores a relative (negative) index as an
/// index from its own first vertex, minus this bias. That keeps it negative, and distinct from absolute ones.
constexpr std::int32_t kRelativeBias = 1 << 30;

struct Counts {
  std::size_t positions = 0;
  std::size_t texcoords = 0;
  std::size_t normals = 0;
  std::size_t corners = 0;
  std::size_t faces = 0;
};

/// A run of whole statements, and the geometry parsed from it.
struct ObjChunk {
  std::string_view text;
  std::vector<glm::dvec3> positions;
  std::vector<glm::vec2> texcoords;
  std::vector<glm::vec3> normals;
  std::vector<std::int32_t> positionIndices;
  std::vector<std::int32_t> texcoordIndices;  ///< Ends at the last corner that has a UV index.
  std::vector<std::int32_t> normalIndices;    ///< Ends at the last corner that has a normal index.
  std::vector<std::uint32_t> faceSizes;
  FilterResults filtered;
  Counts offsets;  ///< The totals of all earlier chunks.
};

/// Splits the text, only ever before a line that starts with "v " or "f ". Such a line is never the
/// continuation of another statement.
std::vector<ObjChunk> splitIntoChunks(std::string_view text, std::size_t chunkSize) {
  std::vector<ObjChunk> chunks;
  while (!text.empty()) {
    std::size_t cut = chunkSize;
    while (cut + 1 < text.size() && !(text[cut + 1] == ' ' && (text[cut] == 'v' || text[cut] == 'f') &&
                                      (text[cut - 1] == '\n' || text[cut - 1] == '\r'))) {
      ++cut;
    }
    chunks.emplace_back().text = text.substr(0, cut + 1 < text.size() ? cut : text.size());
    text.remove_prefix(chunks.back().text.size());
  }
  return chunks;
}

class ChunkParser {
 public:
  explicit ChunkParser(ObjChunk& chunk) : chunk_(chunk) {}

  /// Parses the chunk without tinyobjloader. Returns false, with the chunk partly filled, at the first
  /// geometry statement that is not a SimpleLine.
  bool parseSimpleLines() {
    ObjStreamFilter filter(chunk_.text);
    ObjStreamFilter::Next next{};
    while ((next = filter.advance()) == ObjStreamFilter::Next::Simple) {
      const SimpleLine& line = filter.simpleLine();
      if (line.kind == SimpleLine::Kind::Face) {
        addFace(line.corners);
      } else {
        addVector(line.kind, {line.numbers[0], line.numbers[1], line.numbers[2]});
      }
    }
    chunk_.filtered = std::move(filter.results());
    return next == ObjStreamFilter::Next::End;
  }

  void parseWithTinyobjloader() {
    tinyobj::callback_t callbacks;
    callbacks.vertex_cb = [](void* self, double x, double y, double z, double /*weight*/) {
      static_cast<ChunkParser*>(self)->addVector(SimpleLine::Kind::Position, {x, y, z});
    };
    callbacks.normal_cb = [](void* self, double x, double y, double z) {
      static_cast<ChunkParser*>(self)->addVector(SimpleLine::Kind::Normal, {x, y, z});
    };
    callbacks.texcoord_cb = [](void* self, double u, double v, double w) {
      static_cast<ChunkParser*>(self)->addVector(SimpleLine::Kind::Texcoord, {u, v, w});
    };
    callbacks.index_cb = [](void* self, tinyobj::index_t* corners, int count) {
      static_cast<ChunkParser*>(self)->addFace({corners, static_cast<std::size_t>(count)});
    };
    ObjStreamFilter filter(chunk_.text);
    std::istream stream(&filter);
    // Without this, the stream would treat running out of memory as the end of the text.
    stream.exceptions(std::ios::badbit);
    tinyobj::LoadObjWithCallback(stream, callbacks, this);
    chunk_.filtered = std::move(filter.results());
    if (chunk_.positions.size() != chunk_.filtered.positions ||
        chunk_.faceSizes.size() != chunk_.filtered.faceOffsets.size()) {
      throw StatementError{chunk_.text.data(),
                           "this version of tinyobjloader did not report every vertex and face"};
    }
    for (const std::size_t index : chunk_.filtered.nonFinitePositions)
      chunk_.positions[index] = glm::dvec3(kNan);
  }

 private:
  static std::int32_t encodeIndex(int index, std::size_t countSoFar) {
    return index >= 0 ? index : static_cast<std::int32_t>(countSoFar) + index - kRelativeBias;
  }

  void addVector(SimpleLine::Kind kind, const glm::dvec3& value) {
    if (kind == SimpleLine::Kind::Position) chunk_.positions.push_back(finiteOrNan(value));
    if (kind == SimpleLine::Kind::Normal) chunk_.normals.push_back(normaliseOrZero(value));
    if (kind == SimpleLine::Kind::Texcoord) chunk_.texcoords.push_back(validUvOrZero(value));
  }

  void addOptional(std::vector<std::int32_t>& indices, int index, std::size_t countSoFar) const {
    if (index == 0) return;
    indices.resize(chunk_.positionIndices.size());
    indices.push_back(encodeIndex(index, countSoFar));
  }

  void addFace(std::span<const tinyobj::index_t> corners) {
    for (const tinyobj::index_t& corner : corners) {
      addOptional(chunk_.texcoordIndices, corner.texcoord_index, chunk_.texcoords.size());
      addOptional(chunk_.normalIndices, corner.normal_index, chunk_.normals.size());
      chunk_.positionIndices.push_back(encodeIndex(corner.vertex_index, chunk_.positions.size()));
    }
    chunk_.faceSizes.push_back(static_cast<std::uint32_t>(corners.size()));
  }

  ObjChunk& chunk_;
};

/// Converts an index from encodeIndex() to a zero-based index into the whole file's array of `total` entries.
/// Returns kNoIndex if it is out of range.
std::uint32_t resolveIndex(std::int32_t stored, std::size_t chunkOffset, std::size_t total) {
  const std::int64_t index =
      stored >= 0 ? stored - 1 : static_cast<std::int64_t>(chunkOffset) + stored + kRelativeBias;
  return index >= 0 && index < static_cast<std::int64_t>(total) ? static_cast<std::uint32_t>(index)
                                                                : kNoIndex;
}

std::string describeBadIndex(std::int32_t stored, std::size_t total) {
  if (stored == 0) return "vertex index 0 is out of range: OBJ indices start at 1";
  if (stored < 0) return "a negative vertex index is out of range: it reaches back before the first vertex";
  return fmt::format("vertex index {}{} is out of range: the file has {} {}", stored,
                     stored == kIndexBeyondRange ? " or more" : "", total,
                     total == 1 ? "vertex" : "vertices");
}

void copyVertices(const ObjChunk& chunk, ObjData& data, Buffer<glm::vec3>& allColours) {
  std::copy(chunk.positions.begin(), chunk.positions.end(), data.positions.data() + chunk.offsets.positions);
  std::copy(chunk.texcoords.begin(), chunk.texcoords.end(), data.texcoords.data() + chunk.offsets.texcoords);
  std::copy(chunk.normals.begin(), chunk.normals.end(), data.normals.data() + chunk.offsets.normals);
  if (allColours.empty()) return;
  glm::vec3* colours = allColours.data() + chunk.offsets.positions;
  std::fill_n(colours, chunk.positions.size(), glm::vec3(kNan));
  std::copy(chunk.filtered.colours.begin(), chunk.filtered.colours.end(), colours);
}

/// Copies a chunk's faces into `data`, and resolves their indices. The normals of all chunks must already
/// have been copied.
void copyFaces(ObjChunk& chunk, ObjData& data) {
  std::copy(chunk.faceSizes.begin(), chunk.faceSizes.end(), data.faceSizes.data() + chunk.offsets.faces);
  const auto indexOrZero = [](const std::vector<std::int32_t>& stored, std::size_t corner) {
    return corner < stored.size() ? stored[corner] : 0;
  };
  std::size_t corner = 0;
  for (std::size_t face = 0; face < chunk.faceSizes.size(); ++face) {
    const char* where = chunk.text.data() + chunk.filtered.faceOffsets[face];
    if (chunk.faceSizes[face] > kMaxFaceCorners) {
      chunk.filtered.error = {where,
                              fmt::format("a face has more than the limit of {} corners", kMaxFaceCorners)};
      return;
    }
    for (const std::size_t end = corner + chunk.faceSizes[face]; corner < end; ++corner) {
      const std::size_t globalCorner = chunk.offsets.corners + corner;
      const std::int32_t stored = chunk.positionIndices[corner];
      data.corners.position[globalCorner] =
          resolveIndex(stored, chunk.offsets.positions, data.positions.size());
      if (data.corners.position[globalCorner] == kNoIndex) {
        chunk.filtered.error = {where, describeBadIndex(stored, data.positions.size())};
        return;
      }
      if (!data.texcoords.empty()) {
        data.corners.texcoord[globalCorner] = resolveIndex(indexOrZero(chunk.texcoordIndices, corner),
                                                           chunk.offsets.texcoords, data.texcoords.size());
      }
      if (!data.normals.empty()) {
        const auto normal = resolveIndex(indexOrZero(chunk.normalIndices, corner), chunk.offsets.normals,
                                         data.normals.size());
        data.corners.normal[globalCorner] =
            normal != kNoIndex && data.normals[normal] != glm::vec3(0) ? normal : kNoIndex;
      }
    }
  }
}

void throwFirstError(const std::vector<ObjChunk>& chunks) {
  for (const ObjChunk& chunk : chunks) {
    if (chunk.filtered.error) throw StatementError(*chunk.filtered.error);
  }
}

/// Throws StatementError if the file has both decimal points and a number such as "1,234".
void checkDecimalMarks(const std::vector<ObjChunk>& chunks) {
  if (std::none_of(chunks.begin(), chunks.end(),
                   [](const ObjChunk& chunk) { return chunk.filtered.hasDecimalPoint; })) {
    return;
  }
  for (const ObjChunk& chunk : chunks) {
    if (const auto& word = chunk.filtered.maybeThousands) {
      throw StatementError{word->where,
                           fmt::format("'{}' is ambiguous: other numbers have a decimal point, so its comma "
                                       "could mark thousands; write it without the comma",
                                       word->cause)};
    }
  }
}

void mergeGeometry(std::vector<ObjChunk>& chunks, ObjData& data) {
  Counts total;
  bool hasColours = false;
  for (ObjChunk& chunk : chunks) {
    chunk.offsets = total;
    total.positions += chunk.positions.size();
    total.texcoords += chunk.texcoords.size();
    total.normals += chunk.normals.size();
    total.corners += chunk.positionIndices.size();
    total.faces += chunk.faceSizes.size();
    hasColours = hasColours || !chunk.filtered.colours.empty();
    // A face with n corners makes n - 2 triangles.
    if (total.corners > kMaxTriangles + 2 * total.faces) {
      throw StatementError{chunk.text.data(),
                           fmt::format("the model has more than the limit of {} triangles", kMaxTriangles)};
    }
  }
  data.positions.resize(total.positions);
  Buffer<glm::vec3> colours(hasColours ? total.positions : 0);
  data.texcoords.resize(total.texcoords);
  data.normals.resize(total.normals);
  data.faceSizes.resize(total.faces);
  data.corners.position.resize(total.corners);
  data.corners.texcoord.resize(total.texcoords > 0 ? total.corners : 0);
  data.corners.normal.resize(total.normals > 0 ? total.corners : 0);
  parallelFor(chunks.size(), [&](std::size_t index) { copyVertices(chunks[index], data, colours); });
  data.colours = packColours(colours);
  parallelFor(chunks.size(), [&](std::size_t index) { copyFaces(chunks[index], data); });
}

/// Uses ZBrush's #MRGB comments as the vertex colours, unless the v statements had colours.
void applyPolypaint(const std::vector<ObjChunk>& chunks, ObjData& data) {
  if (!data.colours.empty()) return;
  for (const ObjChunk& chunk : chunks) {
    for (const std::uint32_t colour : chunk.filtered.polypaint)
      data.colours.push_back(glm::u8vec4(colour >> 16U, colour >> 8U & 255U, colour & 255U, 255));
  }
  // ZBrush writes white for a model that nobody has painted.
  const bool isPainted = std::any_of(data.colours.begin(), data.colours.end(),
                                     [](const glm::u8vec4& colour) { return colour != glm::u8vec4(255); });
  data.colours.resize(isPainted ? data.positions.size() : 0, glm::u8vec4(0));
}

/// Numbers names in order of first appearance. Index 0 is the empty name.
class NameTable {
 public:
  explicit NameTable(std::vector<std::string>& names) : names_(names) { indexOf(""); }

  std::uint32_t indexOf(const std::string& name) {
    const auto [entry, isNew] = numbers_.emplace(name, names_.size());
    if (isNew) names_.push_back(name);
    return entry->second;
  }

 private:
  std::vector<std::string>& names_;
  std::map<std::string, std::uint32_t> numbers_;
};

bool namesObjects(const ObjChunk& chunk) {
  return std::any_of(chunk.filtered.directives.begin(), chunk.filtered.directives.end(),
                     [](const Directive& directive) { return directive.kind == Directive::Kind::Object; });
}

/// Turns the mtllib, usemtl, o, g and s statements into the list of libraries and the FaceStates.
void applyDirectives(const std::vector<ObjChunk>& chunks, ObjData& data) {
  NameTable materials(data.materialNames);
  NameTable objects(data.objectNames);
  NameTable groupNames(data.groupNames);
  std::size_t groupStart = 0;
  std::map<std::string, std::uint32_t> smoothingGroups = {{"", kSmoothingUnset}, {"0", kSmoothingOff}};
  std::set<std::string> libraries;
  // Some programs write each object as a group, and others use groups within objects. Groups therefore count
  // as objects only in a file that has no o statement.
  const auto objectKind = std::any_of(chunks.begin(), chunks.end(), namesObjects) ? Directive::Kind::Object
                                                                                  : Directive::Kind::Group;
  for (const ObjChunk& chunk : chunks) {
    for (const Directive& directive : chunk.filtered.directives) {
      if (directive.kind == Directive::Kind::Library) {
        if (libraries.insert(directive.arguments).second) data.libraries.push_back(directive.arguments);
        continue;
      }
      const std::size_t face = chunk.offsets.faces + directive.facesBefore;
      if (data.states.back().firstFace != face) data.states.push_back(FaceState(data.states.back()));
      FaceState& state = data.states.back();
      state.firstFace = face;
      data.groupOfState.resize(data.states.size(), data.groupOfState.back());
      if (directive.kind == Directive::Kind::Group) {
        data.groupOfState.back() = groupNames.indexOf(toUtf8(directive.arguments));
        groupStart = face;
      }
      // A new object ends the current group, unless that group has no faces yet.
      if (directive.kind == Directive::Kind::Object && groupStart != face) data.groupOfState.back() = 0;
      if (directive.kind == Directive::Kind::UseMaterial) {
        state.material = materials.indexOf(directive.arguments);
      } else if (directive.kind == objectKind) {
        state.object = objects.indexOf(toUtf8(directive.arguments));
      } else if (directive.kind == Directive::Kind::Smoothing) {
        const std::string group = asciiLower(withoutComment(directive.arguments));
        state.smoothing =
            smoothingGroups.emplace(group == "off" ? "0" : group, smoothingGroups.size()).first->second;
      }
    }
  }
}

/// Adds up the skipped statements of all chunks, and warns about unknown ones and free-form surfaces.
void addWarnings(const std::vector<ObjChunk>& chunks, std::string_view text, ObjData& data) {
  std::size_t unknown = 0;
  const char* firstUnknown = nullptr;
  for (const ObjChunk& chunk : chunks) {
    data.linesAndPoints += chunk.filtered.linesAndPoints;
    data.freeForms += chunk.filtered.freeForms;
    if (unknown == 0) firstUnknown = chunk.filtered.firstUnknown;
    unknown += chunk.filtered.unknown;
  }
  if (unknown > 0) {
    std::string_view rest = text.substr(firstUnknown - text.data());
    data.warnings.push_back(
        fmt::format("skipped {}, the first being '{}' on line {}", formatCount(unknown, "unknown statement"),
                    excerpt(takeStatement(rest).keyword), lineNumber(text, firstUnknown)));
  }
  if (data.freeForms > 0) {
    data.warnings.push_back(fmt::format("skipped {}; export them as a polygon mesh",
                                        formatCount(data.freeForms, "free-form surface")));
  }
}

}  // namespace

ObjData parseObj(std::string_view text, std::size_t chunkSize, ObjPath path) {
  std::vector<ObjChunk> chunks = splitIntoChunks(text, chunkSize);
  parallelFor(chunks.size(), [&](std::size_t index) {
    ObjChunk& chunk = chunks[index];
    if (path == ObjPath::FastPath && ChunkParser(chunk).parseSimpleLines()) return;
    const std::string_view chunkText = chunk.text;
    (chunk = {}).text = chunkText;
    ChunkParser(chunk).parseWithTinyobjloader();
  });
  throwFirstError(chunks);
  checkDecimalMarks(chunks);

  ObjData data;
  mergeGeometry(chunks, data);
  throwFirstError(chunks);
  applyPolypaint(chunks, data);
  applyDirectives(chunks, data);
  addWarnings(chunks, text, data);
  return data;
}

}  // namespace ssao
