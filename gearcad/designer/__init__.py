"""`gearcad design`: a form with a live picture, served to the user's own browser.

The page holds the design as the text of its file. The server keeps no design; it answers questions about such a text.

    server    HTTP, and who may ask.
    desk      The answers.
    folder    The design's folder, and the ready designs.
    editing   Change keys in the text, and keep its comments.
    form      The fields, from the rules of the keys.
    workers   Processes that can be cancelled, and may crash.
    jobs      What they do.
"""
