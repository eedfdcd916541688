#pragma once

#include <deque>
#include <glm/vec3.hpp>

#include "helpers/assimp/fbx/records.h"

namespace ssao::helper::fbx {

/// A node, a mesh, a material or the like, with those that are connected to it.
struct Object {
  struct Connection {
    const Object* source;
    std::string_view property;  ///< Empty if it goes to the object itself.
  };

  const Record& record;
  const Record& defaults;  ///< The template of its kind.
  std::string name = {};
  std::string_view subtype = {};
  std::vector<Connection> connections = {};

  [[nodiscard]] std::string_view type() const { return record.name; }

  /// In the file's order.
  [[nodiscard]] std::vector<const Object*> sources(std::string_view wantedType,
                                                   std::string_view wantedSubtype = "") const;

  /// A record with nothing in it if neither the object nor its template has the property.
  [[nodiscard]] const Record& property(std::string_view propertyName) const;
  [[nodiscard]] double number(std::string_view propertyName, double fallback) const {
    return property(propertyName).number(fallback);
  }
  [[nodiscard]] glm::dvec3 vector(std::string_view propertyName, double fallback) const;
  [[nodiscard]] std::string_view text(std::string_view propertyName) const;
};

/// The objects of a file of version 6 or 7.
class Document {
 public:
  /// It points into the bytes. Throws Refusal.
  explicit Document(std::string_view bytes);

  [[nodiscard]] const std::deque<Object>& objects() const { return objects_; }
  [[nodiscard]] const Object& root() const { return objects_[0]; }
  [[nodiscard]] const Object& settings() const { return objects_[1]; }
  [[nodiscard]] std::string_view creator() const { return file_["FBXHeaderExtension"]["Creator"].text(); }
  [[nodiscard]] bool hasTakeWithKeys() const { return file_["Takes"]["Take"]["Model"].exists(); }

 private:
  Record file_;
  std::deque<Object> objects_;
};

}  // namespace ssao::helper::fbx
