" Laminar proof scripts: the words of programs, and tactics.
if exists('b:current_syntax') | finish | endif
runtime! syntax/laminar.vim

" A keyword would win over the match that makes it a tactic.
syntax clear laminarKeyword
syntax match laminarKeyword /\v<%(assert|assume|havoc|var|let|forall|exists|in|is)>/
syntax match laminarKeyword /\v<%(set|map)\ze\s+\k+\s*:|<trigger\ze\s+\k/

" What follows a tactic is part of it, up to the semicolon or the end of a definition.
syntax region laminarStep matchgroup=laminarTactic start=/\v<%(program|invariant|assert|abstract|mutex|rwlock|introduce|hide|hoist|split|reduce|annot|inline|check|propagate|drain|auto|qed)>/ matchgroup=NONE end=/;/ contains=@laminarArguments
syntax region laminarStep matchgroup=laminarTactic start=/\v<function>/ matchgroup=NONE end=/;/ end=/}\@1<=/ contains=@laminarArguments
syntax region laminarBraces start=/{/ end=/}/ contained contains=@laminarArguments
syntax cluster laminarArguments contains=laminarBraces,laminarWord,laminarControl,laminarKeyword,laminarConstant,laminarOperator,laminarNumber,laminarLayer,laminarFunction,laminarType,laminarBuiltin,laminarString,laminarComment

syntax match laminarWord /\v%(<abstract\s+)@20<=%(read|write)>%(\s*%(\.|to\s*\{))@!/ contained
syntax match laminarWord /\v%(<reduce\s+)@20<=%(loop|proc)\ze\s+\k/ contained
syntax match laminarWord /\v%(<annot\s+)@20<=%(pre|post|mover|decreases|inv)>/ contained
syntax match laminarWord /\v%(<mover\s+\k+\s*,\s*)@80<=%(left|right|both|atomic)>/ contained
syntax match laminarWord /\v%(<drain\s+)@20<=%(empty|single|last|merge)>/ contained
syntax match laminarWord /\v%(<rwlock\s+)@20<=readers>/ contained
syntax match laminarWord /\v\.@1<!<%(at|before|to|on|as|protects|writer|given)>\ze%(\s*\{|\s+%(%(at|in|is|then|else)>)@!%(\k|[!(]))/ contained

highlight default link laminarTactic PreProc
highlight default link laminarWord Keyword

let b:current_syntax = 'laminar-proof'
