runtime! ftplugin/laminar.vim
