// The lexical rules that OBJ and MTL files share: lines, continuations, words and lists of numbers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/common/word_reader.h"

namespace ssao {

/// The exception for a faulty statement. `where` points to the start of the statement in the file's text.
struct StatementError {
  const char* where;
  std::string cause;
};

/// Returns the number, counted from 1, of the line of `text` that starts at `where`. Any line ending counts.
std::size_t lineNumber(std::string_view text, const char* where);

struct Statement {
  std::string keyword;  ///< The lower-case keyword; empty for a blank line or a comment.
  /// The rest of the statement, trimmed, with continuation lines joined. It includes any trailing comment.
  std::string arguments;
};

/// Removes the first line and its continuation lines from `text`, and returns them as a statement.
Statement takeStatement(std::string_view& text);

/// Splits text at whitespace, which includes Unicode's no-break spaces.
std::vector<std::string> splitWords(std::string_view text);

struct NumberList {
  std::vector<double> values;
  bool hasDecimalPoint = false;
  std::string maybeThousands;  ///< A word such as "1,234", whose comma was read as a decimal comma.
  std::string problem;         ///< Why the text could not be read; empty on success.
};

/// Reads a list of at least `minCount` numbers, separated by whitespace, commas or semicolons.
NumberList readNumbers(std::string_view arguments, std::size_t minCount);

}  // namespace ssao
