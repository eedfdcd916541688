// Identifies the program that wrote a text model, whose conventions hint at its up axis and colour space.
#pragma once

#include <string_view>

namespace ssao {

/// The known conventions of a program that exports models.
struct Exporter {
  enum class Up {
    Unknown,
    OftenZ,     ///< The program's files are often Z-up, whatever the format's convention.
    Converted,  ///< The program converts to the format's usual up axis, unless its user chooses otherwise.
  };

  std::string_view name;  ///< The lower-case text that identifies the program in a comment.
  Up up = Up::Unknown;
  bool writesSrgb = false;  ///< True if the program writes material colours as sRGB instead of linear.
};

/// Returns the first exporter that the comments at the top of a file mention, or one with an empty name.
Exporter detectExporter(std::string_view bytes);

}  // namespace ssao
