#include "formats/3mf/paint.h"

#include <fmt/format.h>

#include <charconv>
#include <unordered_map>

namespace ssao::threemf {
namespace {

/// A leaf, or a triangle whose children follow it, the last first.
struct Node {
  unsigned cutSides = 0;
  unsigned firstCorner = 0;  ///< The one that the layout of the children starts at.
  Filament filament = 0;
};

/// Empty if the code is damaged.
std::vector<Node> readTree(std::string_view code) {
  constexpr unsigned kNoDigit = 16;
  const auto nextDigit = [&] {
    unsigned digit = kNoDigit;
    if (code.empty()) return digit;
    std::from_chars(&code.back(), &code.back() + 1, digit, 16);
    code.remove_suffix(1);
    return digit;
  };
  std::vector<Node> tree;
  for (std::vector<unsigned> missing = {1}; !missing.empty();) {  // Children to come, at each level.
    unsigned digit = nextDigit();
    const unsigned sides = digit % 4;
    std::size_t value = digit / 4;
    if (digit == kNoDigit || (sides > 0 && value == 3)) return {};
    for (bool goesOn = sides == 0 && value == 3; goesOn; goesOn = digit == 15) {
      if ((digit = nextDigit()) == kNoDigit) return {};
      value += digit;
    }
    tree.push_back({sides, sides == 3 ? 0 : static_cast<unsigned>(value),
                    static_cast<Filament>(std::min<std::size_t>(value, UINT16_MAX))});
    --missing.back();
    if (sides > 0) missing.push_back(sides + 1);
    if (missing.size() > kMaxNesting)
      throw ReadError{fmt::format("its paint nests deeper than the limit of {}", kMaxNesting)};
    while (!missing.empty() && missing.back() == 0) missing.pop_back();
  }
  return tree;
}

class Cutter {
 public:
  Cutter(const Object& object, const Reading& reading) : object_(object), reading_(reading) {}

  PaintedMesh run() {
    for (std::uint32_t index = 0; index < object_.triangles.size(); ++index) {
      const Triangle& triangle = object_.triangles[index];
      std::vector<Node> tree;
      if (triangle.paint != kNoIndex) tree = readTree(object_.paintCodes[triangle.paint]);
      out_.damagedCodes += triangle.paint != kNoIndex && tree.empty() ? 1 : 0;
      const Piece whole = {index, triangle.corners, {{{0, 0}, {1, 0}, {0, 1}}}};
      const Node* next = tree.data();
      if (tree.empty()) out_.pieces.push_back(whole);
      if (!tree.empty()) cut(whole, next);
    }
    for (const Piece& piece : std::exchange(out_.pieces, {})) addConforming(piece);
    return std::move(out_);
  }

 private:
  struct Corner {
    std::uint32_t vertex;
    glm::vec2 weights;
  };

  static Corner cornerOf(const Piece& piece, unsigned index) {
    return {piece.corners[index % 3], piece.weights[index % 3]};
  }

  static Piece partOf(const Piece& whole, const Corner& a, const Corner& b, const Corner& c) {
    return {
        whole.triangle, {a.vertex, b.vertex, c.vertex}, {a.weights, b.weights, c.weights}, whole.filament};
  }

  static std::uint64_t edgeOf(const Corner& a, const Corner& b) {
    return std::uint64_t{std::min(a.vertex, b.vertex)} << 32U | std::max(a.vertex, b.vertex);
  }

  Corner between(const Corner& a, const Corner& b) {
    const auto [entry, isNew] =
        midpoints_.try_emplace(edgeOf(a, b), object_.positions.size() + out_.midpoints.size());
    if (isNew) out_.midpoints.emplace_back(a.vertex, b.vertex);
    return {entry->second, (a.weights + b.weights) / 2.0F};
  }

  void cut(Piece piece, const Node*& next) {
    const Node node = *next++;
    if (node.cutSides == 0) {
      piece.filament = node.filament;
      return out_.pieces.push_back(piece);
    }
    const Corner a = cornerOf(piece, node.firstCorner);
    const Corner b = cornerOf(piece, node.firstCorner + 1);
    const Corner c = cornerOf(piece, node.firstCorner + 2);
    std::vector<Piece> children;
    if (node.cutSides == 1) {
      const Corner bc = between(b, c);
      children = {partOf(piece, a, b, bc), partOf(piece, bc, c, a)};
    } else {
      const Corner ab = between(a, b);
      const Corner ca = between(c, a);
      children = {partOf(piece, a, ab, ca), partOf(piece, ab, b, ca), partOf(piece, b, c, ca)};
      if (node.cutSides == 3) {
        const Corner bc = between(b, c);
        children = {children[0], partOf(piece, ab, b, bc), partOf(piece, bc, c, ca),
                    partOf(piece, ab, bc, ca)};
      }
    }
    std::for_each(children.rbegin(), children.rend(), [&](const Piece& child) { cut(child, next); });
  }

  /// Cuts a piece wherever a neighbour has a corner on one of its sides.
  void addConforming(const Piece& whole) {
    for (pending_ = {whole}; !pending_.empty();) {
      const Piece piece = pending_.back();
      pending_.pop_back();
      unsigned side = 0;
      while (side < 3 && !midpoints_.contains(edgeOf(cornerOf(piece, side), cornerOf(piece, side + 1))))
        ++side;
      if (side == 3) {
        out_.pieces.push_back(piece);
        checkModelSize(static_cast<double>(out_.pieces.size()), 0, reading_);
        checkExpansion(static_cast<double>(out_.pieces.size()), 0, static_cast<double>(reading_.fileBytes));
        continue;
      }
      const Corner middle = between(cornerOf(piece, side), cornerOf(piece, side + 1));
      pending_.push_back(partOf(piece, cornerOf(piece, side), middle, cornerOf(piece, side + 2)));
      pending_.push_back(partOf(piece, middle, cornerOf(piece, side + 1), cornerOf(piece, side + 2)));
    }
  }

  const Object& object_;
  const Reading& reading_;
  PaintedMesh out_;
  std::unordered_map<std::uint64_t, std::uint32_t> midpoints_;  ///< By the vertices of their edges.
  std::vector<Piece> pending_;
};

}  // namespace

PaintedMesh cutForPaint(const Object& object, const Reading& reading) {
  return Cutter(object, reading).run();
}

}  // namespace ssao::threemf
