#include "formats/3mf/paint.h"

#include <fmt/format.h>

#include <charconv>
#include <unordered_map>

namespace ssao::threemf {
namespace {

/// A leaf, or a triangle whose children follow it, the last first.
struct SplitNode {
  unsigned splitEdges = 0;
  unsigned firstCorner = 0;  ///< The one that the layout of the children starts at.
  Filament filament = 0;
};

/// Empty if the code is damaged.
std::vector<SplitNode> decodeSplitTree(std::string_view code) {
  constexpr unsigned kNoDigit = 16;
  const auto nextDigit = [&] {
    unsigned digit = kNoDigit;
    if (code.empty()) return digit;
    std::from_chars(&code.back(), &code.back() + 1, digit, 16);
    code.remove_suffix(1);
    return digit;
  };
  std::vector<SplitNode> tree;
  for (std::vector<unsigned> pendingChildren = {1};
       !pendingChildren.empty();) {  // Children to come, at each level.
    unsigned digit = nextDigit();
    const unsigned edges = digit % 4;
    std::size_t value = digit / 4;
    if (digit == kNoDigit || (edges > 0 && value == 3)) return {};
    for (bool hasMoreDigits = edges == 0 && value == 3; hasMoreDigits; hasMoreDigits = digit == 15) {
      if ((digit = nextDigit()) == kNoDigit) return {};
      value += digit;
    }
    tree.push_back({edges, edges == 3 ? 0 : static_cast<unsigned>(value),
                    static_cast<Filament>(std::min<std::size_t>(value, UINT16_MAX))});
    --pendingChildren.back();
    if (edges > 0) pendingChildren.push_back(edges + 1);
    if (pendingChildren.size() > kMaxNesting)
      throw ReadError{fmt::format("its paint nests deeper than the limit of {}", kMaxNesting)};
    while (!pendingChildren.empty() && pendingChildren.back() == 0) pendingChildren.pop_back();
  }
  return tree;
}

class PaintSubdivider {
 public:
  PaintSubdivider(const Object& object, const ReadContext& context) : object_(object), context_(context) {}

  PaintedMesh run() {
    for (std::uint32_t index = 0; index < object_.triangles.size(); ++index) {
      const Triangle& triangle = object_.triangles[index];
      std::vector<SplitNode> tree;
      if (triangle.paintCode != kNoIndex) tree = decodeSplitTree(object_.paintCodes[triangle.paintCode]);
      out_.damagedCodes += triangle.paintCode != kNoIndex && tree.empty() ? 1 : 0;
      const PaintedTriangle whole = {index, triangle.corners, {{{0, 0}, {1, 0}, {0, 1}}}};
      const SplitNode* next = tree.data();
      if (tree.empty()) out_.triangles.push_back(whole);
      if (!tree.empty()) subdivide(whole, next);
    }
    for (const PaintedTriangle& piece : std::exchange(out_.triangles, {})) addConforming(piece);
    return std::move(out_);
  }

 private:
  struct Corner {
    std::uint32_t vertex;
    glm::vec2 barycentrics;
  };

  static Corner cornerAt(const PaintedTriangle& piece, unsigned index) {
    return {piece.corners[index % 3], piece.barycentrics[index % 3]};
  }

  static PaintedTriangle makeChild(const PaintedTriangle& whole, const Corner& a, const Corner& b,
                                   const Corner& c) {
    return {whole.triangle,
            {a.vertex, b.vertex, c.vertex},
            {a.barycentrics, b.barycentrics, c.barycentrics},
            whole.filament};
  }

  static std::uint64_t edgeKey(const Corner& a, const Corner& b) {
    return std::uint64_t{std::min(a.vertex, b.vertex)} << 32U | std::max(a.vertex, b.vertex);
  }

  Corner midpoint(const Corner& a, const Corner& b) {
    const auto [entry, isNew] =
        midpoints_.try_emplace(edgeKey(a, b), object_.positions.size() + out_.midpoints.size());
    if (isNew) out_.midpoints.emplace_back(a.vertex, b.vertex);
    return {entry->second, (a.barycentrics + b.barycentrics) / 2.0F};
  }

  void subdivide(PaintedTriangle piece, const SplitNode*& next) {
    const SplitNode node = *next++;
    if (node.splitEdges == 0) {
      piece.filament = node.filament;
      return out_.triangles.push_back(piece);
    }
    const Corner a = cornerAt(piece, node.firstCorner);
    const Corner b = cornerAt(piece, node.firstCorner + 1);
    const Corner c = cornerAt(piece, node.firstCorner + 2);
    std::vector<PaintedTriangle> children;
    if (node.splitEdges == 1) {
      const Corner bc = midpoint(b, c);
      children = {makeChild(piece, a, b, bc), makeChild(piece, bc, c, a)};
    } else {
      const Corner ab = midpoint(a, b);
      const Corner ca = midpoint(c, a);
      children = {makeChild(piece, a, ab, ca), makeChild(piece, ab, b, ca), makeChild(piece, b, c, ca)};
      if (node.splitEdges == 3) {
        const Corner bc = midpoint(b, c);
        children = {children[0], makeChild(piece, ab, b, bc), makeChild(piece, bc, c, ca),
                    makeChild(piece, ab, bc, ca)};
      }
    }
    std::for_each(children.rbegin(), children.rend(),
                  [&](const PaintedTriangle& child) { subdivide(child, next); });
  }

  /// Cuts a piece wherever a neighbour has a corner on one of its sides.
  void addConforming(const PaintedTriangle& whole) {
    for (pending_ = {whole}; !pending_.empty();) {
      const PaintedTriangle piece = pending_.back();
      pending_.pop_back();
      unsigned side = 0;
      while (side < 3 && !midpoints_.contains(edgeKey(cornerAt(piece, side), cornerAt(piece, side + 1))))
        ++side;
      if (side == 3) {
        out_.triangles.push_back(piece);
        checkModelSize(static_cast<double>(out_.triangles.size()), 0, context_);
        checkExpansionRatio(static_cast<double>(out_.triangles.size()), 0,
                            static_cast<double>(context_.fileBytes));
        continue;
      }
      const Corner middle = midpoint(cornerAt(piece, side), cornerAt(piece, side + 1));
      pending_.push_back(makeChild(piece, cornerAt(piece, side), middle, cornerAt(piece, side + 2)));
      pending_.push_back(makeChild(piece, middle, cornerAt(piece, side + 1), cornerAt(piece, side + 2)));
    }
  }

  const Object& object_;
  const ReadContext& context_;
  PaintedMesh out_;
  std::unordered_map<std::uint64_t, std::uint32_t> midpoints_;  ///< By the vertices of their edges.
  std::vector<PaintedTriangle> pending_;
};

}  // namespace

PaintedMesh subdivideByPaint(const Object& object, const ReadContext& context) {
  return PaintSubdivider(object, context).run();
}

}  // namespace ssao::threemf
