#pragma once

#include <string_view>

namespace ssao {

/// What is known of the habits of the program that wrote a file.
struct Exporter {
  enum class Up { Unknown, OftenZ, Converted };

  std::string_view name;  ///< In lower case.
  Up up = Up::Unknown;    ///< Converted: to the format's convention, unless its user says otherwise.
  bool writesSrgb = false;
};

/// The first that the comments at the top of a file name; else one with no name.
Exporter detectExporter(std::string_view bytes);

}  // namespace ssao
