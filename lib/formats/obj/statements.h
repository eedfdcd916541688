#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/common/word_reader.h"

// The text rules that OBJ and MTL files share.

namespace ssao {

/// A fault in a file, and where in its text the statement starts.
struct StatementError {
  const char* where;
  std::string cause;
};

/// The 1-based line of `where` within `text`, for any line ending.
std::size_t lineNumber(std::string_view text, const char* where);

struct Statement {
  std::string keyword;    ///< In lower case; empty for a blank line or a comment.
  std::string arguments;  ///< Trimmed, continuation lines joined, and with any trailing comment still on.
};

/// Removes the first line, and the lines that continue it, from `text`.
Statement takeStatement(std::string_view& text);

/// The words between blanks, of which Unicode's no-break spaces are some.
std::vector<std::string> splitWords(std::string_view text);

struct NumberList {
  std::vector<double> values;
  bool hasDecimalPoint = false;
  std::string maybeThousands;  ///< A word such as "1,234", whose comma was taken for a decimal one.
  std::string problem;         ///< Why the text cannot be read; empty if it can.
};

/// Reads at least `fewest` numbers, separated by blanks, commas or semicolons.
NumberList readNumbers(std::string_view arguments, std::size_t minCount);

}  // namespace ssao
