#include "formats/3mf/paint.h"

#include <fmt/format.h>

#include <charconv>
#include <unordered_map>

namespace ssao::threemf {
namespace {

/// A node of a triangle's split tree. Nodes are stored depth-first, with the last child first.
struct SplitNode {
  unsigned splitEdges = 0;   ///< How many edges are split at their midpoints; 0 for a leaf.
  unsigned firstCorner = 0;  ///< The corner that the layout of the children starts from.
  Filament filament = 0;     ///< The filament of a leaf.
};

/// Decodes one triangle's paint code. Returns an empty tree if the code is damaged.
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
  std::vector<unsigned> pendingChildren = {1};  // The number of nodes still to be read at each level.
  while (!pendingChildren.empty()) {
    // A digit's low two bits are the number of split edges. Its high two bits are the first corner of an
    // inner node, or the filament of a leaf.
    unsigned digit = nextDigit();
    const unsigned edges = digit % 4;
    std::size_t value = digit / 4;
    if (digit == kNoDigit || (edges > 0 && value == 3)) return {};
    // A filament of 3 or more continues in further digits, which are added up until one is below 15.
    for (bool hasMoreDigits = edges == 0 && value == 3; hasMoreDigits; hasMoreDigits = digit == 15) {
      if ((digit = nextDigit()) == kNoDigit) return {};
      value += digit;
    }
    tree.push_back({.splitEdges = edges,
                    .firstCorner = edges == 3 ? 0 : static_cast<unsigned>(value),
                    .filament = static_cast<Filament>(std::min<std::size_t>(value, UINT16_MAX))});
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
      const PaintedTriangle original = {
          .triangle = index, .corners = triangle.corners, .barycentrics = {{{0, 0}, {1, 0}, {0, 1}}}};
      const SplitNode* next = tree.data();
      if (tree.empty()) out_.triangles.push_back(original);
      if (!tree.empty()) subdivide(original, next);
    }
    for (const PaintedTriangle& subTriangle : std::exchange(out_.triangles, {})) addConforming(subTriangle);
    return std::move(out_);
  }

 private:
  struct Corner {
    std::uint32_t vertex;
    glm::vec2 barycentrics;
  };

  static Corner cornerAt(const PaintedTriangle& subTriangle, unsigned index) {
    return {subTriangle.corners[index % 3], subTriangle.barycentrics[index % 3]};
  }

  static PaintedTriangle makeChild(const PaintedTriangle& parent, const Corner& a, const Corner& b,
                                   const Corner& c) {
    return {.triangle = parent.triangle,
            .corners = {a.vertex, b.vertex, c.vertex},
            .barycentrics = {a.barycentrics, b.barycentrics, c.barycentrics},
            .filament = parent.filament};
  }

  static std::uint64_t edgeKey(const Corner& a, const Corner& b) {
    return std::uint64_t{std::min(a.vertex, b.vertex)} << 32U | std::max(a.vertex, b.vertex);
  }

  /// Returns the midpoint of an edge. The triangles on both sides of the edge get the same vertex.
  Corner midpoint(const Corner& a, const Corner& b) {
    const auto [entry, isNew] =
        midpoints_.try_emplace(edgeKey(a, b), object_.positions.size() + out_.midpoints.size());
    if (isNew) out_.midpoints.emplace_back(a.vertex, b.vertex);
    return {entry->second, (a.barycentrics + b.barycentrics) / 2.0F};
  }

  /// Splits a triangle as the subtree at `next` says, and advances `next` past that subtree.
  void subdivide(PaintedTriangle subTriangle, const SplitNode*& next) {
    const SplitNode node = *next++;
    if (node.splitEdges == 0) {
      subTriangle.filament = node.filament;
      return out_.triangles.push_back(subTriangle);
    }
    const Corner a = cornerAt(subTriangle, node.firstCorner);
    const Corner b = cornerAt(subTriangle, node.firstCorner + 1);
    const Corner c = cornerAt(subTriangle, node.firstCorner + 2);
    std::vector<PaintedTriangle> children;
    if (node.splitEdges == 1) {
      const Corner bc = midpoint(b, c);
      children = {makeChild(subTriangle, a, b, bc), makeChild(subTriangle, bc, c, a)};
    } else {
      const Corner ab = midpoint(a, b);
      const Corner ca = midpoint(c, a);
      children = {makeChild(subTriangle, a, ab, ca), makeChild(subTriangle, ab, b, ca),
                  makeChild(subTriangle, b, c, ca)};
      if (node.splitEdges == 3) {
        const Corner bc = midpoint(b, c);
        children = {children[0], makeChild(subTriangle, ab, b, bc), makeChild(subTriangle, bc, c, ca),
                    makeChild(subTriangle, ab, bc, ca)};
      }
    }
    std::for_each(children.rbegin(), children.rend(),
                  [&](const PaintedTriangle& child) { subdivide(child, next); });
  }

  /// Adds a triangle to the output, split wherever a neighbour has a vertex on one of its edges (a
  /// T-junction).
  void addConforming(const PaintedTriangle& parent) {
    for (pending_ = {parent}; !pending_.empty();) {
      const PaintedTriangle subTriangle = pending_.back();
      pending_.pop_back();
      unsigned edge = 0;
      while (edge < 3 &&
             !midpoints_.contains(edgeKey(cornerAt(subTriangle, edge), cornerAt(subTriangle, edge + 1))))
        ++edge;
      if (edge == 3) {
        out_.triangles.push_back(subTriangle);
        checkModelSize(static_cast<double>(out_.triangles.size()), 0, context_);
        checkExpansionRatio(static_cast<double>(out_.triangles.size()), 0,
                            static_cast<double>(context_.fileBytes));
        continue;
      }
      const Corner middle = midpoint(cornerAt(subTriangle, edge), cornerAt(subTriangle, edge + 1));
      pending_.push_back(
          makeChild(subTriangle, cornerAt(subTriangle, edge), middle, cornerAt(subTriangle, edge + 2)));
      pending_.push_back(
          makeChild(subTriangle, middle, cornerAt(subTriangle, edge + 1), cornerAt(subTriangle, edge + 2)));
    }
  }

  const Object& object_;
  const ReadContext& context_;
  PaintedMesh out_;
  std::unordered_map<std::uint64_t, std::uint32_t> midpoints_;  ///< Midpoint vertices, by edgeKey().
  std::vector<PaintedTriangle> pending_;
};

}  // namespace

PaintedMesh subdivideByPaint(const Object& object, const ReadContext& context) {
  return PaintSubdivider(object, context).run();
}

}  // namespace ssao::threemf
