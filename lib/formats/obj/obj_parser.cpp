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
#include "formats/obj/obj_feed.h"
#include "scene/materials/colours.h"

namespace ssao {
namespace {

static_assert(std::is_same_v<tinyobj::real_t, double>,
              "survey coordinates need tinyobjloader's double build");

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

/// A piece does not know how many vertices come before it. So it stores a relative index as the place counted
/// from its own start, less this bias; that keeps it below 0, apart from the absolute ones.
constexpr std::int32_t kRelativeBias = 1 << 30;

struct Counts {
  std::size_t positions = 0;
  std::size_t texcoords = 0;
  std::size_t normals = 0;
  std::size_t corners = 0;
  std::size_t faces = 0;
};

struct Piece {
  std::string_view text;
  std::vector<glm::dvec3> positions;
  std::vector<glm::vec2> texcoords;
  std::vector<glm::vec3> normals;
  std::vector<std::int32_t> positionIndices;
  std::vector<std::int32_t> texcoordIndices;  ///< These two run up to the last corner that has one.
  std::vector<std::int32_t> normalIndices;
  std::vector<std::uint32_t> faceSizes;
  FeedNotes notes;
  Counts before;
};

/// Cuts only before a plain "v " or "f " line, which no statement can continue into.
std::vector<Piece> cutIntoPieces(std::string_view text, std::size_t pieceSize) {
  std::vector<Piece> pieces;
  while (!text.empty()) {
    std::size_t cut = pieceSize;
    while (cut + 1 < text.size() && !(text[cut + 1] == ' ' && (text[cut] == 'v' || text[cut] == 'f') &&
                                      (text[cut - 1] == '\n' || text[cut - 1] == '\r'))) {
      ++cut;
    }
    pieces.emplace_back().text = text.substr(0, cut + 1 < text.size() ? cut : text.size());
    text.remove_prefix(pieces.back().text.size());
  }
  return pieces;
}

class PieceParser {
 public:
  explicit PieceParser(Piece& piece) : piece_(piece) {}

  /// Gives up if a statement is not plain.
  bool runPlain() {
    ObjFeed feed(piece_.text);
    ObjFeed::Next next{};
    while ((next = feed.advance()) == ObjFeed::Next::Plain) {
      const PlainLine& line = feed.plain();
      if (line.kind == PlainLine::Kind::Face) {
        addFace(line.corners);
      } else {
        addVector(line.kind, {line.numbers[0], line.numbers[1], line.numbers[2]});
      }
    }
    piece_.notes = std::move(feed.notes());
    return next == ObjFeed::Next::End;
  }

  void run() {
    tinyobj::callback_t callbacks;
    callbacks.vertex_cb = [](void* self, double x, double y, double z, double /*weight*/) {
      static_cast<PieceParser*>(self)->addVector(PlainLine::Kind::Position, {x, y, z});
    };
    callbacks.normal_cb = [](void* self, double x, double y, double z) {
      static_cast<PieceParser*>(self)->addVector(PlainLine::Kind::Normal, {x, y, z});
    };
    callbacks.texcoord_cb = [](void* self, double u, double v, double w) {
      static_cast<PieceParser*>(self)->addVector(PlainLine::Kind::Texcoord, {u, v, w});
    };
    callbacks.index_cb = [](void* self, tinyobj::index_t* corners, int count) {
      static_cast<PieceParser*>(self)->addFace({corners, static_cast<std::size_t>(count)});
    };
    ObjFeed feed(piece_.text);
    std::istream stream(&feed);
    stream.exceptions(std::ios::badbit);  // Else the stream would take running out of memory for the end.
    tinyobj::LoadObjWithCallback(stream, callbacks, this);
    piece_.notes = std::move(feed.notes());
    if (piece_.positions.size() != piece_.notes.positions ||
        piece_.faceSizes.size() != piece_.notes.faceOffsets.size()) {
      throw StatementError{piece_.text.data(),
                           "this version of tinyobjloader did not report every vertex and face"};
    }
    for (const std::size_t index : piece_.notes.nonFinitePositions)
      piece_.positions[index] = glm::dvec3(kNan);
  }

 private:
  static std::int32_t encode(int index, std::size_t countSoFar) {
    return index >= 0 ? index : static_cast<std::int32_t>(countSoFar) + index - kRelativeBias;
  }

  void addVector(PlainLine::Kind kind, const glm::dvec3& value) {
    if (kind == PlainLine::Kind::Position) piece_.positions.push_back(finiteOrNan(value));
    if (kind == PlainLine::Kind::Normal) piece_.normals.push_back(unitOrZero(value));
    if (kind == PlainLine::Kind::Texcoord) piece_.texcoords.push_back(saneOrZero(value));
  }

  void addOptional(std::vector<std::int32_t>& indices, int index, std::size_t countSoFar) const {
    if (index == 0) return;
    indices.resize(piece_.positionIndices.size());
    indices.push_back(encode(index, countSoFar));
  }

  void addFace(std::span<const tinyobj::index_t> corners) {
    for (const tinyobj::index_t& corner : corners) {
      addOptional(piece_.texcoordIndices, corner.texcoord_index, piece_.texcoords.size());
      addOptional(piece_.normalIndices, corner.normal_index, piece_.normals.size());
      piece_.positionIndices.push_back(encode(corner.vertex_index, piece_.positions.size()));
    }
    piece_.faceSizes.push_back(static_cast<std::uint32_t>(corners.size()));
  }

  Piece& piece_;
};

std::uint32_t resolve(std::int32_t stored, std::size_t before, std::size_t total) {
  const std::int64_t index =
      stored >= 0 ? stored - 1 : static_cast<std::int64_t>(before) + stored + kRelativeBias;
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

void copyVertices(const Piece& piece, ObjData& data, Buffer<glm::vec3>& allColours) {
  std::copy(piece.positions.begin(), piece.positions.end(), data.positions.data() + piece.before.positions);
  std::copy(piece.texcoords.begin(), piece.texcoords.end(), data.texcoords.data() + piece.before.texcoords);
  std::copy(piece.normals.begin(), piece.normals.end(), data.normals.data() + piece.before.normals);
  if (allColours.empty()) return;
  glm::vec3* colours = allColours.data() + piece.before.positions;
  std::fill_n(colours, piece.positions.size(), glm::vec3(kNan));
  std::copy(piece.notes.colours.begin(), piece.notes.colours.end(), colours);
}

/// Needs the normals of all pieces in place.
void copyFaces(Piece& piece, ObjData& data) {
  std::copy(piece.faceSizes.begin(), piece.faceSizes.end(), data.faceSizes.data() + piece.before.faces);
  const auto optional = [](const std::vector<std::int32_t>& stored, std::size_t corner) {
    return corner < stored.size() ? stored[corner] : 0;
  };
  std::size_t corner = 0;
  for (std::size_t face = 0; face < piece.faceSizes.size(); ++face) {
    const char* where = piece.text.data() + piece.notes.faceOffsets[face];
    if (piece.faceSizes[face] > kMaxFaceCorners) {
      piece.notes.error = {where,
                           fmt::format("a face has more than the limit of {} corners", kMaxFaceCorners)};
      return;
    }
    for (const std::size_t end = corner + piece.faceSizes[face]; corner < end; ++corner) {
      const std::size_t place = piece.before.corners + corner;
      const std::int32_t stored = piece.positionIndices[corner];
      data.corners.position[place] = resolve(stored, piece.before.positions, data.positions.size());
      if (data.corners.position[place] == kNoIndex) {
        piece.notes.error = {where, describeBadIndex(stored, data.positions.size())};
        return;
      }
      if (!data.texcoords.empty()) {
        data.corners.texcoord[place] =
            resolve(optional(piece.texcoordIndices, corner), piece.before.texcoords, data.texcoords.size());
      }
      if (!data.normals.empty()) {
        const auto normal =
            resolve(optional(piece.normalIndices, corner), piece.before.normals, data.normals.size());
        data.corners.normal[place] =
            normal != kNoIndex && data.normals[normal] != glm::vec3(0) ? normal : kNoIndex;
      }
    }
  }
}

void throwFirstError(const std::vector<Piece>& pieces) {
  for (const Piece& piece : pieces) {
    if (piece.notes.error) throw StatementError(*piece.notes.error);
  }
}

void refuseMixedDecimalMarks(const std::vector<Piece>& pieces) {
  if (std::none_of(pieces.begin(), pieces.end(),
                   [](const Piece& piece) { return piece.notes.hasDecimalPoint; })) {
    return;
  }
  for (const Piece& piece : pieces) {
    if (const auto& word = piece.notes.maybeThousands) {
      throw StatementError{word->where,
                           fmt::format("'{}' is ambiguous: other numbers have a decimal point, so its comma "
                                       "could mark thousands; write it without the comma",
                                       word->cause)};
    }
  }
}

void mergeGeometry(std::vector<Piece>& pieces, ObjData& data) {
  Counts total;
  bool hasColours = false;
  for (Piece& piece : pieces) {
    piece.before = total;
    total.positions += piece.positions.size();
    total.texcoords += piece.texcoords.size();
    total.normals += piece.normals.size();
    total.corners += piece.positionIndices.size();
    total.faces += piece.faceSizes.size();
    hasColours = hasColours || !piece.notes.colours.empty();
    if (total.corners > kMaxTriangles + 2 * total.faces) {
      throw StatementError{piece.text.data(),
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
  parallelFor(pieces.size(), [&](std::size_t index) { copyVertices(pieces[index], data, colours); });
  data.colours = packColours(colours);
  parallelFor(pieces.size(), [&](std::size_t index) { copyFaces(pieces[index], data); });
}

void applyPolypaint(const std::vector<Piece>& pieces, ObjData& data) {
  if (!data.colours.empty()) return;
  for (const Piece& piece : pieces) {
    for (const std::uint32_t colour : piece.notes.polypaint)
      data.colours.push_back(glm::u8vec4(colour >> 16U, colour >> 8U & 255U, colour & 255U, 255));
  }
  // ZBrush writes white for a model that nobody has painted.
  const bool isPainted = std::any_of(data.colours.begin(), data.colours.end(),
                                     [](const glm::u8vec4& colour) { return colour != glm::u8vec4(255); });
  data.colours.resize(isPainted ? data.positions.size() : 0, glm::u8vec4(0));
}

/// Numbers names in the order in which they first come, after the empty one.
class Numbering {
 public:
  explicit Numbering(std::vector<std::string>& names) : names_(names) { of(""); }

  std::uint32_t of(const std::string& name) {
    const auto [entry, isNew] = numbers_.emplace(name, names_.size());
    if (isNew) names_.push_back(name);
    return entry->second;
  }

 private:
  std::vector<std::string>& names_;
  std::map<std::string, std::uint32_t> numbers_;
};

bool namesObjects(const Piece& piece) {
  return std::any_of(piece.notes.directives.begin(), piece.notes.directives.end(),
                     [](const Directive& directive) { return directive.kind == Directive::Kind::Object; });
}

void applyDirectives(const std::vector<Piece>& pieces, ObjData& data) {
  Numbering materials(data.materialNames);
  Numbering objects(data.objectNames);
  Numbering groupNames(data.groupNames);
  std::size_t groupStart = 0;
  std::map<std::string, std::uint32_t> groups = {{"", kSmoothingUnset}, {"0", kSmoothingOff}};
  std::set<std::string> libraries;
  // Some programs write each object as a group, and others use groups within objects.
  const auto objectKind = std::any_of(pieces.begin(), pieces.end(), namesObjects) ? Directive::Kind::Object
                                                                                  : Directive::Kind::Group;
  for (const Piece& piece : pieces) {
    for (const Directive& directive : piece.notes.directives) {
      if (directive.kind == Directive::Kind::Library) {
        if (libraries.insert(directive.arguments).second) data.libraries.push_back(directive.arguments);
        continue;
      }
      const std::size_t face = piece.before.faces + directive.facesBefore;
      if (data.states.back().firstFace != face) data.states.push_back(FaceState(data.states.back()));
      FaceState& state = data.states.back();
      state.firstFace = face;
      data.groupOfState.resize(data.states.size(), data.groupOfState.back());
      if (directive.kind == Directive::Kind::Group) {
        data.groupOfState.back() = groupNames.of(toUtf8(directive.arguments));
        groupStart = face;
      }
      // A group does not reach into the next object.
      if (directive.kind == Directive::Kind::Object && groupStart != face) data.groupOfState.back() = 0;
      if (directive.kind == Directive::Kind::UseMaterial) {
        state.material = materials.of(directive.arguments);
      } else if (directive.kind == objectKind) {
        state.object = objects.of(toUtf8(directive.arguments));
      } else if (directive.kind == Directive::Kind::Smoothing) {
        const std::string group = asciiLower(withoutComment(directive.arguments));
        state.smoothing = groups.emplace(group == "off" ? "0" : group, groups.size()).first->second;
      }
    }
  }
}

void summariseNotes(const std::vector<Piece>& pieces, std::string_view text, ObjData& data) {
  std::size_t unknown = 0;
  const char* firstUnknown = nullptr;
  for (const Piece& piece : pieces) {
    data.linesAndPoints += piece.notes.linesAndPoints;
    data.freeForms += piece.notes.freeForms;
    if (unknown == 0) firstUnknown = piece.notes.firstUnknown;
    unknown += piece.notes.unknown;
  }
  if (unknown > 0) {
    std::string_view rest = text.substr(firstUnknown - text.data());
    data.warnings.push_back(
        fmt::format("skipped {}, the first being '{}' on line {}", counted(unknown, "unknown statement"),
                    excerpt(takeStatement(rest).keyword), lineNumber(text, firstUnknown)));
  }
  if (data.freeForms > 0) {
    data.warnings.push_back(fmt::format("skipped {}; export them as a polygon mesh",
                                        counted(data.freeForms, "free-form surface")));
  }
}

}  // namespace

ObjData parseObj(std::string_view text, std::size_t pieceSize, ObjPath path) {
  std::vector<Piece> pieces = cutIntoPieces(text, pieceSize);
  parallelFor(pieces.size(), [&](std::size_t index) {
    Piece& piece = pieces[index];
    if (path == ObjPath::Quickest && PieceParser(piece).runPlain()) return;
    const std::string_view own = piece.text;
    (piece = {}).text = own;
    PieceParser(piece).run();
  });
  throwFirstError(pieces);
  refuseMixedDecimalMarks(pieces);

  ObjData data;
  mergeGeometry(pieces, data);
  throwFirstError(pieces);
  applyPolypaint(pieces, data);
  applyDirectives(pieces, data);
  summariseNotes(pieces, text, data);
  return data;
}

}  // namespace ssao
