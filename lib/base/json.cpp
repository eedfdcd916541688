#include "base/json.h"

#include <nlohmann/json.hpp>

namespace ssao {

std::string compactJson(const Json& document) {
  return document.dump(-1, ' ', true, Json::error_handler_t::replace);
}

std::string prettyJson(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ssao
